//! What follows the beat outside the engine: the click, and a MIDI clock.

use std::ops::Range;

use super::click::Click;
use crate::dsp::db_to_gain;
use crate::engine::input::PULSES_PER_BEAT;
use crate::engine::processor::Engine;
use crate::engine::song::Song;
use crate::patch::MasterSetting;

/// A song position counts sixteenth notes.
const PULSES_PER_POSITION: i64 = 6;

/// A message of a MIDI clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockMessage {
    Pulse,
    Start,
    Stop,
    /// A song position, and then Continue.
    ContinueAt(u16),
}

#[derive(Clone, Copy, PartialEq)]
enum Followers {
    Stopped,
    /// They are started on the next sixteenth note of the song.
    Due,
    Running,
}

pub struct Metronome {
    click: Click,
    gain: f32,
    last_beat: Option<f64>,
    followers: Followers,
}

/// The lines of a grid that a block passes, each by its number and with its frame.
fn lines(quarters: &Range<f64>, frames: usize, origin: f64, spacing: f64) -> impl Iterator<Item = (i64, usize)> {
    // Half a frame early, so that each line falls on its nearest frame.
    let per_frame = (quarters.end - quarters.start) / frames as f64;
    let [from, to] = [quarters.start, quarters.end].map(|quarter| (quarter - per_frame / 2.0 - origin) / spacing);
    let frame = move |line: i64| (((line as f64 - from) / (to - from) * frames as f64) as usize).min(frames - 1);
    (from.ceil() as i64..to.ceil() as i64).take(frames).map(move |line| (line, frame(line)))
}

impl Metronome {
    pub fn new(rate: u32) -> Self {
        Self { click: Click::new(rate), gain: 0.0, last_beat: None, followers: Followers::Stopped }
    }

    /// Stops whoever follows the clock. They are started again if the song `goes_on` elsewhere.
    pub fn interrupt(&mut self, goes_on: bool) -> Option<ClockMessage> {
        let next = if goes_on { Followers::Due } else { Followers::Stopped };
        (std::mem::replace(&mut self.followers, next) == Followers::Running).then_some(ClockMessage::Stop)
    }

    /// Tells of each message that falls in a block of the engine's quarter notes, with its frame.
    pub fn send_clock(
        &mut self,
        engine: &Engine,
        quarters: &Range<f64>,
        frames: usize,
        mut send: impl FnMut(usize, ClockMessage),
    ) {
        for (pulse, frame) in lines(quarters, frames, engine.song_origin(), PULSES_PER_BEAT.recip()) {
            if self.followers == Followers::Due && pulse >= 0 && pulse % PULSES_PER_POSITION == 0 {
                let position = (pulse / PULSES_PER_POSITION).min(16_383) as u16;
                send(frame, if position == 0 { ClockMessage::Start } else { ClockMessage::ContinueAt(position) });
                self.followers = Followers::Running;
            }
            send(frame, ClockMessage::Pulse);
        }
    }

    /// Writes the click for such a block. A song's count-in has it even while it is switched off.
    pub fn write_click<'a>(
        &mut self,
        engine: &Engine,
        song: Option<&Song>,
        quarters: &Range<f64>,
        out: impl ExactSizeIterator<Item = &'a mut f32>,
    ) {
        let (master, (bar_line, metre)) = (engine.master(), engine.bar());
        let sounds = |beat: f64| match song.map(|song| (song, beat - engine.song_origin())) {
            Some((song, quarter @ ..-0.001)) => quarter + 0.001 >= song.grid.first().quarter_at(song.count_in_start()),
            _ => master[MasterSetting::Click] != 0.0,
        };
        let beats = lines(quarters, out.len(), bar_line, metre.unit)
            .map(|(line, frame)| (line, frame, bar_line + line as f64 * metre.unit));
        let next = beats.last().filter(|&(.., beat)| sounds(beat) && self.last_beat.replace(beat) != Some(beat));
        if next.is_none() && !self.click.is_sounding() {
            return;
        }
        for (index, sample) in out.enumerate() {
            if let Some((line, ..)) = next.filter(|(_, frame, _)| *frame == index) {
                self.click.strike(line.rem_euclid(metre.beats.into()) == 0);
                self.gain = db_to_gain(engine.click_db());
            }
            *sample = self.gain * self.click.sample();
        }
    }
}
