//! The list of songs that opens on stage.

use anyhow::Result;

use crate::app::{App, SongRequest};
use crate::tui::next::{Item, Menu, Next, Pick};

pub struct Songs;

impl Menu for Songs {
    fn title(&self, _: &App) -> String {
        "Songs: a number or the first letters".into()
    }

    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        let Some(open) = app.set_list() else { return (Vec::new(), None) };
        let items =
            open.list().songs.iter().enumerate().map(|(index, song)| {
                let item = Item::new(format!("{:>2}  {}", index + 1, song.title()), Pick::Value(index.to_string()));
                Item { tags: song.title().to_lowercase(), ..item }
                    .detail(if app.problems_of_song(index).next().is_some() { "!" } else { "" })
            });
        (items.collect(), open.song_index().map(|song| Pick::Value(song.to_string())))
    }

    /// The song with that number, then titles that begin so, then those with such a word, and then any that hold it.
    fn rank(&self, typed: &str, items: &[Item]) -> Vec<usize> {
        let typed = typed.trim().to_lowercase();
        let fit = |index: usize| {
            let (number, title) = ((index + 1).to_string(), &items[index].tags);
            let has_word = title.split(' ').any(|word| word.starts_with(&typed));
            [number.starts_with(&typed), title.starts_with(&typed), has_word, title.contains(&typed)]
                .iter()
                .position(|&fits| fits)
        };
        let mut found = Vec::from_iter((0..items.len()).filter(|&index| fit(index).is_some()));
        found.sort_by_key(|&index| fit(index));
        found
    }

    fn take(&self, app: &mut App, pick: &Pick) -> Result<Next> {
        pick.value()
            .and_then(|index| index.parse().ok())
            .map_or(Ok(Next::Stay), |song| Next::after(app, SongRequest::Enter(song)))
    }

    fn is_for_stage(&self) -> bool {
        true
    }

    fn covers_rows(&self) -> bool {
        false
    }
}
