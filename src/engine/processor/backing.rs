//! A backing file is played by a scene of its own, beside the player's.

use super::Engine;
use crate::engine::event::{Channel, Control, Port};
use crate::engine::scene::Scene;

impl Engine {
    /// Ends whatever a file was playing. Its scene stays, so that it can fade out.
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

    pub(crate) fn backing_is_silent(&self) -> bool {
        self.backing.iter().flat_map(|scene| scene.parts()).all(|part| !part.is_sounding() && !part.has_keys())
    }

    /// Gives the next file to a scene, or with `None` to the player's own sound. Returns the last scene, to be freed.
    pub(crate) fn set_backing_scene(&mut self, scene: Option<Box<Scene>>) -> Option<Box<Scene>> {
        (0..16).for_each(|number| self.channels.reset(Port::FILE.channel(number)));
        std::mem::replace(&mut self.backing, scene)
    }

    pub(super) fn is_for_backing(&self, channel: Channel) -> bool {
        self.backing.is_some() && channel.port == Port::FILE
    }
}
