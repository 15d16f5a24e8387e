//! Where the bars are: as a song has them, or counted from where the click or the scene began.

use super::Engine;
use crate::engine::grid::{Metre, Span};
use crate::engine::part::Part;
use crate::patch::MasterSetting;

impl Engine {
    /// Musical time at the frame that events have reached.
    pub(crate) fn quarter(&self) -> f64 {
        self.clock.beat_at(self.position)
    }

    /// A quarter note on which a bar began, and the metre since then.
    pub(crate) fn bar(&self) -> (f64, Metre) {
        let own = || {
            Metre::of_quarters(self.scenes.current.beats.unwrap_or(self.master.settings[MasterSetting::Beats]) as u8)
        };
        (self.bar_line, self.song_metre.unwrap_or_else(own))
    }

    pub(crate) fn click_db(&self) -> f32 {
        (self.master.settings[MasterSetting::ClickLevel] + self.scenes.current.click_db).min(0.0)
    }

    pub(crate) fn set_scenes_click_db(&mut self, db: f32) {
        self.scenes.current.click_db = db;
    }

    /// The quarter note of the clock that stands for bar 1 of the last song.
    pub(crate) fn song_origin(&self) -> f64 {
        self.clock.origin()
    }

    /// Has the clock run with a span of a song, from a time in that. Returns whether it had to jump.
    pub(crate) fn follow_song(&mut self, span: &Span, seconds: f64, speed: f64) -> bool {
        self.each_part(Part::catch_up);
        let has_jumped = self.clock.lead(self.position, span.quarter_at(seconds), span.bpm * speed);
        (self.bar_line, self.song_metre) = (self.clock.origin() + span.bar_line.1, Some(span.metre));
        if has_jumped {
            self.each_part(Part::follow_song);
        }
        has_jumped
    }

    /// Returns whether a song was setting the clock.
    pub(crate) fn leave_song(&mut self) -> bool {
        let was_led = self.song_metre.take().is_some();
        if was_led {
            self.each_part(Part::catch_up);
            self.clock.stop_leading();
        }
        was_led
    }

    /// With the next beat, unless a song or a MIDI clock says where the bars are.
    pub(super) fn begin_bar(&mut self) {
        if self.song_metre.is_none() {
            self.bar_line = if self.clock.is_following() { 0.0 } else { self.quarter().ceil() };
        }
    }

    /// Which beat of its bar is being heard, from 0, and how many that has.
    pub(super) fn count(&self) -> (u8, u8) {
        let ((bar_line, metre), heard) =
            (self.bar(), self.quarter() - self.latency() as f64 * self.clock.beats_per_frame());
        (((heard - bar_line) / metre.unit).rem_euclid(metre.beats.into()) as u8, metre.beats)
    }
}
