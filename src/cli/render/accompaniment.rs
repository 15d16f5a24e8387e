//! The backing and the click of a rendering, through the same transport as in live play.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use super::timing::Timing;
use crate::dsp::Frame;
use crate::engine::transport::{Aside, Entry, Moment, Playback, Transport};
use crate::engine::{Arrangement, Course, Engine, Scene, Song, Stem};
use crate::library::tracks::Feeder;

/// The streams always hold this much, even at the lowest rate.
const LONGEST_PIECE: usize = 4096;

pub struct Accompaniment<'a> {
    transport: Transport,
    run: Option<(Arc<Song>, Course, Feeder)>,
    frame: u64,
    scenes: &'a [Arrangement],
    playing: &'a Cell<usize>,
    has_click: bool,
    aside: Vec<Aside>,
    troubles: Receiver<String>,
}

impl<'a> Accompaniment<'a> {
    /// Starts the playing scene's song, if that has been loaded. A file has two channels, so every stem goes to those.
    pub fn new(engine: &Engine, scenes: &'a [Arrangement], playing: &'a Cell<usize>, has_click: bool) -> Self {
        let (mut transport, rate, (sender, troubles)) = (Transport::new(engine), engine.rate(), mpsc::channel());
        let scene = &scenes[playing.get()];
        let run = scene.song.as_deref().map(|song| {
            let stems = song.stems.iter().map(|stem| Stem { output: 0, ..stem.clone() }).collect();
            let song = Arc::new(Song { stems, ..song.clone() });
            let course = Course::new(&song, rate, song.start(), None);
            let (feeder, streams) = Feeder::new(song.clone(), course, rate, sender);
            let player = scene.for_sequence(&song).map(|zones| Scene::new(&zones, &[], rate));
            transport.play(Some(Playback::new(0, song.clone(), course, streams, None, player)));
            (song, course, feeder)
        });
        Self {
            transport,
            run,
            frame: 0,
            scenes,
            playing,
            has_click,
            aside: vec![Aside::default(); LONGEST_PIECE],
            troubles,
        }
    }

    /// `play` has the engine fill a part of `out`.
    pub fn render(
        &mut self,
        engine: &mut Engine,
        mut out: &mut [Frame],
        timing: &Timing,
        mut play: impl FnMut(&mut Engine, &mut [Frame]),
    ) {
        while !out.is_empty() {
            let count = timing.excuse(|| self.prepare(engine)).min(out.len());
            let (now, later) = out.split_at_mut(count);
            self.transport.render(engine, (now, &mut self.aside[..count]), &mut play, drop);
            for (frame, aside) in now.iter_mut().zip(&self.aside).filter(|_| self.has_click) {
                *frame = frame.map(|sample| sample + aside.click);
            }
            (out, self.frame) = (later, self.frame + count as u64);
        }
    }

    pub fn troubles(&self) -> impl Iterator<Item = String> {
        self.troubles.try_iter()
    }

    /// Does what other threads do in live play. Returns how many frames that will last for.
    fn prepare(&mut self, engine: &mut Engine) -> usize {
        let Some((song, course, feeder)) = &mut self.run else { return LONGEST_PIECE };
        while feeder.fill() {}
        let is_running = self.frame == 0 || self.transport.position().1;
        let is_due =
            |&(frame, scene): &(u64, usize)| is_running && frame == self.frame && self.playing.replace(scene) != scene;
        if let Some((frame, scene)) = song.next_entry(course, self.frame).filter(is_due) {
            while engine.take_finished().is_some() {}
            self.transport.set_entry(Some(Entry {
                at: Moment { run: 0, frame },
                scene: Scene::new(&self.scenes[scene], &[], engine.rate()),
            }));
        }
        let next = song.next_entry(course, self.frame + 1);
        next.map_or(LONGEST_PIECE, |(frame, _)| (frame - self.frame).min(LONGEST_PIECE as u64) as usize)
    }
}
