//! What the engine plays beside the player: MIDI files, each in a scene of its own, and the sound of a song's files.

use std::ops::Range;

use super::Engine;
use crate::dsp::{Frame, QUIET, Ramp, Stereo, TICK, add, smoothing};
use crate::engine::context::ProcessContext;
use crate::engine::event::{Channel, Control, Port};
use crate::engine::instruments::Scratch;
use crate::engine::scene::{Scene, Zone};

/// The most frames that can be fed at a time.
pub const LONGEST_FEED: usize = 256;

pub(super) struct Backing {
    /// For `Port::FILE` and `Port::BACKING`. A file with no scene here plays the player's.
    scenes: [Option<Box<Scene>>; 2],
    /// Of the second of those: where its level is, where it goes, and how quickly.
    sequence_gain: (Ramp, f32, f32),
    /// Sound that waits for the frames that it belongs to, and which of it that is.
    fed: Box<[Frame; LONGEST_FEED]>,
    unread: Range<usize>,
    /// The sound for the coming tick, if any has been fed.
    tick: Option<Stereo>,
}

fn slot(port: Port) -> usize {
    usize::from(port == Port::BACKING)
}

impl Backing {
    pub fn new(rate: f32) -> Self {
        let (sequence_gain, fed) =
            ((Ramp::steady(1.0), 1.0, smoothing(0.012, rate)), Box::new([[0.0; 2]; LONGEST_FEED]));
        Self { scenes: [None, None], sequence_gain, fed, unread: 0..0, tick: None }
    }

    pub fn scene_of(&mut self, port: Port) -> Option<&mut Box<Scene>> {
        self.scenes[slot(port)].as_mut().filter(|_| port.is_file())
    }

    pub fn plays(&self, channel: Channel) -> bool {
        channel.port.is_file() && self.scenes[slot(channel.port)].is_some()
    }

    pub fn zones_mut(&mut self) -> impl Iterator<Item = &mut Zone> {
        self.scenes.iter_mut().flatten().flat_map(|scene| scene.zones_mut())
    }

    pub fn is_silent(&self) -> bool {
        let mut parts = self.scenes.iter().flatten().flat_map(|scene| scene.parts());
        self.tick.is_none() && self.unread.is_empty() && parts.all(|part| !part.is_sounding() && !part.has_keys())
    }

    /// Moves so many fed frames into the coming tick, from a frame of it on.
    #[inline]
    pub fn take_fed(&mut self, at: usize, count: usize) {
        if !self.unread.is_empty() {
            let [left, right] = self.tick.get_or_insert(QUIET);
            for (place, index) in (at..TICK).zip(self.unread.by_ref().take(count)) {
                [left[place], right[place]] = self.fed[index];
            }
        }
    }

    /// `None` if there is nothing to hear.
    #[inline]
    pub fn render(&mut self, context: ProcessContext, scratch: &mut Scratch) -> Option<Stereo> {
        let (mut sum, (gain, goal, smoothing)) = (self.tick.take(), &mut self.sequence_gain);
        for (scene, gain) in self.scenes.iter_mut().zip([Ramp::steady(1.0), gain.glide(*goal, *smoothing)]) {
            if let Some(scene) = scene {
                let mut sound = QUIET;
                scene.render(context, scratch, &mut sound);
                add(sum.get_or_insert(QUIET), &sound, gain);
            }
        }
        sum
    }
}

impl Engine {
    /// Adds sound to the backing, for the frames that are rendered next.
    pub(crate) fn feed(&mut self, frames: &[Frame]) {
        self.backing.fed[..frames.len()].copy_from_slice(frames);
        self.backing.unread = 0..frames.len();
    }

    /// Lets go of a file's notes, and puts its controllers at rest.
    pub(crate) fn release_port(&mut self, port: Port) {
        for channel in (0..16).map(|number| port.channel(number)) {
            self.control(channel, Control::ReleaseAll);
            self.channels.reset(channel);
        }
    }

    /// Fades out whatever a file was playing.
    pub(crate) fn silence_port(&mut self, port: Port) {
        for channel in (0..16).map(|number| port.channel(number)) {
            self.control(channel, Control::Silence);
            self.control(channel, Control::ReleaseAll);
        }
    }

    pub(crate) fn forget_file_tempo(&mut self) {
        self.clock.host_bpm = None;
    }

    /// Gives a port's file to a scene, or with `None` to the player's own sound. Returns the last scene, to be freed.
    pub(crate) fn set_file_scene(&mut self, port: Port, scene: Option<Box<Scene>>) -> Option<Box<Scene>> {
        std::mem::replace(&mut self.backing.scenes[slot(port)], scene)
    }

    /// The level of a song's MIDI file. It glides there, unless all is silent.
    pub(crate) fn set_sequence_gain(&mut self, gain: f32) {
        if self.backing.is_silent() {
            self.backing.sequence_gain.0 = Ramp::steady(gain);
        }
        self.backing.sequence_gain.1 = gain;
    }
}
