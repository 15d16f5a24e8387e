//! How the sound stands, for the player.

use std::time::Duration;

use super::stream::{DEFAULT_BUFFER, DEFAULT_RATE, Opened, Stream};
use crate::formats::settings::AudioSettings;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum AudioState {
    #[default]
    Opening,
    /// `compromise` says how it falls short of what was asked for.
    Playing { stream: Stream, compromise: Option<String>, is_fallback: bool },
    /// The engine runs on a clock.
    Silent { why: String, rate: u32 },
}

impl AudioState {
    /// `fallback` says why the chosen output is not the one in use.
    pub(super) fn playing(opened: &Opened, settings: &AudioSettings, fallback: Option<&str>) -> Self {
        let stream = &opened.stream;
        let asked = settings.buffer.unwrap_or(DEFAULT_BUFFER.max(opened.least_buffer.unwrap_or(0)));
        let compromise = match (fallback, settings.rate) {
            (Some(why), _) => Some(format!("{why}; playing on the default output")),
            (_, Some(rate)) if rate != stream.rate => {
                Some(format!("the output refused {rate} Hz and runs at {} Hz", stream.rate))
            }
            _ if stream.buffer == 0 => {
                Some(format!("the output refused a buffer of {asked} frames; its own may be slow"))
            }
            _ if stream.buffer >= 2 * asked => {
                Some(format!("the output refused a buffer of {asked} frames and uses {}", stream.buffer))
            }
            _ => None,
        };
        Self::Playing { stream: stream.clone(), compromise, is_fallback: fallback.is_some() }
    }

    /// From an event to its sound: the wait for the next buffer, the engine's own frames, and the device's time.
    pub fn latency_ms(&self, engine_frames: usize, device: Duration) -> f32 {
        let Self::Playing { stream, .. } = self else { return 0.0 };
        1000.0 * ((stream.buffer as usize + engine_frames) as f32 / stream.rate as f32 + device.as_secs_f32())
    }

    pub fn rate(&self) -> u32 {
        match self {
            Self::Opening => DEFAULT_RATE,
            Self::Playing { stream: Stream { rate, .. }, .. } | Self::Silent { rate, .. } => *rate,
        }
    }
}
