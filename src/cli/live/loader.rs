//! Builds presets and tables on a thread of its own, and hands changes to the engine in order.

use std::sync::mpsc::{self, Sender};

use crate::app::{News, SoundChange};
use crate::devices::audio::Link;
use crate::devices::spawn;
use crate::engine::Tables;
use crate::library::sounds::Sounds;

pub fn start(link: &Link, mut sounds: Sounds, mut tables: Tables, news: Sender<News>) -> Sender<SoundChange> {
    let (link, (sender, changes)) = (link.clone(), mpsc::channel());
    spawn("loader", move || {
        while let Ok(first) = changes.recv() {
            let mut batch: Vec<_> = std::iter::once(first).chain(changes.try_iter()).collect();
            // With an arrow key held down, only the latest preset or wave is worth loading.
            batch.drain(..batch.iter().rposition(|change| matches!(change, SoundChange::Load(..))).unwrap_or(0));
            let last_waves = batch.iter().rposition(|change| matches!(change, SoundChange::Waves(..)));
            for (index, change) in batch.into_iter().enumerate() {
                let mut failures = Vec::new();
                match change {
                    SoundChange::Set(param, value) => {
                        link.set(param, value);
                        continue;
                    }
                    SoundChange::Waves(..) if Some(index) != last_waves => continue,
                    SoundChange::Waves(patch, base) => {
                        tables = sounds.tables(&patch, base.as_deref(), Some(&tables), &mut failures);
                        link.set_tables(tables.clone());
                    }
                    SoundChange::Load(patch, base) => {
                        let sound = sounds.load(&patch, base.as_deref(), &mut failures);
                        tables = sound.tables.clone();
                        link.load(sound);
                    }
                }
                _ = news.send(News::Loaded(tables.clone(), failures));
            }
        }
    });
    sender
}
