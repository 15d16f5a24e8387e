//! The band: a scene apart from the player's, which plays a backing file.

use super::Synth;
use crate::engine::event::{Channel, Control, Port};
use crate::engine::scene::Scene;

impl Synth {
    /// Ends whatever a file was playing. The band stays, so that it can fade out.
    pub(crate) fn end_file(&mut self) {
        for channel in (0..16).map(|number| Port::FILE.channel(number)) {
            self.control(channel, Control::Silence);
            self.control(channel, Control::ReleaseAll);
        }
        self.forget_file_tempo();
    }

    pub(crate) fn forget_file_tempo(&mut self) {
        self.clock.host_bpm = None;
    }

    pub(crate) fn band_is_silent(&self) -> bool {
        self.band.iter().flat_map(|band| band.parts()).all(|part| !part.is_sounding() && !part.has_keys())
    }

    /// Gives the next file to a band, or with `None` to the player's own sound. Returns the last band, to be freed.
    pub(crate) fn set_band(&mut self, band: Option<Box<Scene>>) -> Option<Box<Scene>> {
        (0..16).for_each(|number| self.channels.reset(Port::FILE.channel(number)));
        std::mem::replace(&mut self.band, band)
    }

    pub(super) fn is_bands(&self, channel: Channel) -> bool {
        self.band.is_some() && channel.port == Port::FILE
    }
}
