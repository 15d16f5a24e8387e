//! Makes songs of the flat scenes of format 1.

use super::model::{Scene, Song};

/// Each scene comes with the name of its song. Neighbours with one name are one song.
pub fn songs_of(scenes: Vec<(String, Scene)>) -> Vec<Song> {
    let mut songs: Vec<Song> = Vec::new();
    for (name, mut scene) in scenes {
        let mut song = songs.pop_if(|last| !name.is_empty() && last.name == name).unwrap_or_else(|| {
            let mut song = Song { name, ..Song::default() };
            song.comments.adopt("", &mut scene.comments, "");
            song
        });
        song.comments.adopt("name", &mut scene.comments, "song");
        song.scenes.push(scene);
        songs.push(song);
    }
    for song in &mut songs {
        song.tempo = hoist(song, "tempo", |scene| &mut scene.tempo);
        song.beats = hoist(song, "beats", |scene| &mut scene.beats);
        song.transpose = hoist(song, "transpose", |scene| &mut scene.transpose).unwrap_or(0.0);
    }
    songs
}

/// Takes a value away from the scenes, if all of them have the same.
fn hoist(song: &mut Song, key: &str, field: impl Fn(&mut Scene) -> &mut Option<f32>) -> Option<f32> {
    let value = (*field(&mut song.scenes[0]))?;
    song.scenes.iter_mut().all(|scene| *field(scene) == Some(value)).then(|| {
        for scene in &mut song.scenes {
            *field(scene) = None;
            song.comments.adopt(key, &mut scene.comments, key);
        }
        value
    })
}
