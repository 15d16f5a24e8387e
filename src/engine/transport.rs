//! The transport: one position for the backing, the click, the engine's clock and a MIDI clock.
//!
//! Live play and `render` both drive the engine through it. Every jump is a new [`Playback`], which
//! another thread prepares, and which takes over from the last with a short crossfade.

mod click;
mod metronome;
mod playback;

pub use self::metronome::ClockMessage;
use self::metronome::Metronome;
pub use self::playback::{Moment, Playback, Stream, Streams};
use super::event::Port;
use super::processor::{Engine, LONGEST_FEED};
use super::scene::Scene;
use super::song::OUTPUTS;
use crate::dsp::{Frame, db_to_gain};
use crate::patch::MasterSetting;

pub const CROSSFADE_SECONDS: f64 = 0.005;

/// One frame of what passes by the master section, in step with the engine's output.
#[derive(Clone, Copy, Default)]
pub struct Aside {
    pub click: f32,
    /// Channels 3 and 4, and the pairs beyond.
    pub outputs: [Frame; OUTPUTS - 1],
}

/// A scene that a run is to enter at one of its frames.
pub struct Entry {
    pub at: Moment,
    pub scene: Box<Scene>,
}

pub enum Report {
    /// These two are done with, and are to be freed.
    Playback(Box<Playback>),
    Scene(Box<Scene>),
    Entered,
    /// With the frame of the block at which it is heard, which may lie past the block's end.
    Clock(usize, ClockMessage),
    /// The disk has not kept up.
    RanDry,
}

pub struct Transport {
    playing: Option<Box<Playback>>,
    waiting: Option<Box<Playback>>,
    fading: Option<Box<Playback>>,
    is_stopping: bool,
    /// How far the crossfade is, from 0 to 1, and its step for a frame.
    crossfade: (f32, f32),
    entry: Option<Entry>,
    /// Where the latest run is, or where it ended.
    latest: Moment,
    /// Whether the song sets the engine's clock, and the frame at which it must next do so.
    leads: bool,
    next_lead: u64,
    metronome: Metronome,
    backing_gain: f32,
    /// As long as the engine's latency.
    delay: Vec<Aside>,
    delay_place: usize,
}

impl Transport {
    pub fn new(engine: &Engine) -> Self {
        Self {
            playing: None,
            waiting: None,
            fading: None,
            is_stopping: false,
            crossfade: (1.0, (CROSSFADE_SECONDS * f64::from(engine.rate())).recip() as f32),
            entry: None,
            latest: Moment::default(),
            leads: false,
            next_lead: 0,
            metronome: Metronome::new(engine.rate()),
            backing_gain: db_to_gain(engine.master()[MasterSetting::Backing]),
            delay: vec![Aside::default(); engine.latency()],
            delay_place: 0,
        }
    }

    /// Where the latest run is or has ended, and whether it is running.
    pub fn position(&self) -> (Moment, bool) {
        match &self.playing {
            Some(playing) if !self.is_stopping => (playing.now, true),
            _ => (self.latest, false),
        }
    }

    /// Starts a run, or with `None` stops. Returns one that never began, to be freed.
    pub fn play(&mut self, next: Option<Box<Playback>>) -> Option<Box<Playback>> {
        if next.is_none() {
            self.latest = self.waiting.as_ref().or(self.playing.as_ref()).map_or(self.latest, |last| last.now);
            self.is_stopping = self.playing.is_some();
        }
        let mut dropped = std::mem::replace(&mut self.waiting, next)?;
        // The run that replaces it counts on the engine having that scene.
        self.waiting.iter_mut().filter(|next| next.scene.is_none()).for_each(|next| next.scene = dropped.scene.take());
        Some(dropped)
    }

    /// Returns the entry that this one replaces, to be freed.
    pub fn set_entry(&mut self, entry: Option<Entry>) -> Option<Entry> {
        std::mem::replace(&mut self.entry, entry)
    }

    /// The files play on, but the scenes' own tempos hold again.
    pub fn stop_leading(&mut self) {
        self.leads = false;
    }

    /// `render` has the engine fill a part of `out`. `aside` is as long as that.
    pub fn render(
        &mut self,
        engine: &mut Engine,
        (out, aside): (&mut [Frame], &mut [Aside]),
        mut render: impl FnMut(&mut Engine, &mut [Frame]),
        mut report: impl FnMut(Report),
    ) {
        let mut done = 0;
        while done < out.len() {
            let heard = done + self.delay.len();
            let mut report = |what| {
                report(if let Report::Clock(frame, message) = what {
                    Report::Clock(heard + frame, message)
                } else {
                    what
                });
            };
            let count = (self.advance(engine, &mut report).min(LONGEST_FEED as u64) as usize).min(out.len() - done);
            let (aside, from) = (&mut aside[done..][..count], engine.quarter());
            aside.fill(Aside::default());
            self.read_streams(engine, aside, &mut report);
            render(engine, &mut out[done..][..count]);

            let (quarters, song) =
                (from..engine.quarter(), self.playing.as_ref().filter(|_| self.leads).map(|playing| &*playing.song));
            self.metronome.send_clock(engine, &quarters, count, |frame, message| report(Report::Clock(frame, message)));
            self.metronome.write_click(engine, song, &quarters, aside.iter_mut().map(|frame| &mut frame.click));
            for frame in aside {
                std::mem::swap(frame, &mut self.delay[self.delay_place]);
                self.delay_place = if self.delay_place + 1 == self.delay.len() { 0 } else { self.delay_place + 1 };
            }
            done += count;
        }
    }

    /// Does what is due at this frame. Returns how many frames are left until anything else is.
    fn advance(&mut self, engine: &mut Engine, report: &mut impl FnMut(Report)) -> u64 {
        if std::mem::take(&mut self.is_stopping) {
            engine.silence_port(Port::BACKING);
            self.replace(None, report);
        }
        let until_join = self.begin_waiting(engine, report);
        if let Some(mut playing) = self.playing.take_if(|playing| playing.now.frame >= playing.last_frame()) {
            playing.send_notes(engine);
            engine.release_port(Port::BACKING);
            self.latest = playing.now;
            report(Report::Playback(playing));
        }
        if (self.playing.is_none() || !self.leads) && engine.leave_song() {
            self.metronome.interrupt(false).into_iter().for_each(|stop| report(Report::Clock(0, stop)));
        }
        let Some(playing) = &mut self.playing else { return until_join };
        let (now, pass) = (playing.now, playing.pass());
        if let Some(Entry { scene, .. }) =
            self.entry.take_if(|entry| entry.at.run == now.run && entry.at.frame <= now.frame)
        {
            engine.switch(scene).into_iter().for_each(|old| report(Report::Scene(old)));
            report(Report::Entered);
        }
        if now.frame == pass.first_frame && now.frame > 0 {
            playing.rewind_notes(engine);
        }
        if self.leads && now.frame >= self.next_lead {
            let (span, end) = playing.song.grid.span_at(pass.seconds_at(now.frame) + playing.course.step / 2.0);
            if engine.follow_song(span, pass.seconds_at(now.frame), playing.song.speed) {
                self.metronome.interrupt(true).into_iter().for_each(|stop| report(Report::Clock(0, stop)));
            }
            self.next_lead = end.map_or(u64::MAX, |end| pass.frame_of(end)).min(pass.end_frame);
        }
        let entry =
            self.entry.as_ref().filter(|entry| entry.at.run == now.run).map_or(u64::MAX, |entry| entry.at.frame);
        let lead = if self.leads { self.next_lead } else { u64::MAX };
        let next = [playing.send_notes(engine), entry, lead, pass.end_frame, playing.last_frame()]
            .into_iter()
            .fold(u64::MAX, u64::min);
        next.saturating_sub(now.frame).clamp(1, until_join)
    }

    /// Lets the waiting run take over if it is time. Returns how many frames it still has to wait, at least one.
    fn begin_waiting(&mut self, engine: &mut Engine, report: &mut impl FnMut(Report)) -> u64 {
        let Some(waiting) = self.waiting.as_ref().filter(|waiting| waiting.is_ready()) else { return u64::MAX };
        let joined = waiting.join.zip(self.playing.as_ref()).filter(|(join, playing)| join.run == playing.now.run);
        let late = match joined {
            Some((join, playing)) if playing.now.frame < join.frame => return join.frame - playing.now.frame,
            Some((join, playing)) => Some(playing.now.frame - join.frame),
            None => None,
        };
        let Some(mut next) = self.waiting.take_if(|next| next.has_sound_at(late.unwrap_or(0))) else { return u64::MAX };
        next.now.frame = late.unwrap_or(0);
        if !self.playing.as_ref().is_some_and(|playing| next.take_over_notes(playing)) {
            engine.release_port(Port::BACKING);
            if let Some(scene) = next.scene.take() {
                engine
                    .set_file_scene(Port::BACKING, Some(scene))
                    .into_iter()
                    .for_each(|old| report(Report::Scene(old)));
            }
            next.rewind_notes(engine);
        }
        next.song.sequence.iter().for_each(|sequence| engine.set_sequence_gain(sequence.gain));
        let is_from_silence = self.playing.is_none() && next.course.from <= 0.0;
        (self.leads, self.next_lead) = (self.leads || late.is_none(), 0);
        self.replace(Some(next), report);
        if is_from_silence && self.fading.is_none() {
            self.crossfade.0 = 1.0;
        }
        u64::MAX
    }

    fn replace(&mut self, next: Option<Box<Playback>>, report: &mut impl FnMut(Report)) {
        if let Some(last) = std::mem::replace(&mut self.playing, next) {
            self.fading.replace(last).into_iter().for_each(|faded| report(Report::Playback(faded)));
        }
        self.crossfade.0 = 0.0;
    }

    /// Gives the engine the sound for channels 1 and 2, and writes the rest aside.
    fn read_streams(&mut self, engine: &mut Engine, aside: &mut [Aside], report: &mut impl FnMut(Report)) {
        if self.playing.is_none() && self.fading.is_none() {
            return;
        }
        let (mut main, count, (faded, step)) = ([[0.0; 2]; LONGEST_FEED], aside.len(), self.crossfade);
        let (from, to) = (self.backing_gain, db_to_gain(engine.master()[MasterSetting::Backing]));
        let level = |index: usize| from + (to - from) * (index as f32 * step).min(1.0);
        for (playback, is_fading) in [(&mut self.playing, false), (&mut self.fading, true)] {
            let add = |output: usize, index: usize, frame: Frame| {
                let risen = (faded + index as f32 * step).min(1.0);
                let gain = if is_fading { 1.0 - risen } else { risen };
                let (sum, gain) = match output.checked_sub(1) {
                    None => (&mut main[index], gain),
                    Some(pair) => (&mut aside[index].outputs[pair], gain * level(index)),
                };
                *sum = [0, 1].map(|side| sum[side] + gain * frame[side]);
            };
            if playback.as_mut().is_some_and(|playback| !playback.read(count, add)) && !is_fading {
                report(Report::RanDry);
            }
        }
        engine.feed(&main[..count]);
        (self.backing_gain, self.crossfade.0) = (level(count), (faded + count as f32 * step).min(1.0));
        self.fading.take_if(|_| self.crossfade.0 == 1.0).into_iter().for_each(|faded| report(Report::Playback(faded)));
    }
}
