//! What every host says of its outputs and of a stream on one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use anyhow::{Result, anyhow};

use super::handover::Handover;
use super::priority::Priority;
use crate::text::{excerpt, suggestion};

pub const DEFAULT_BUFFER: u32 = 128;
pub const DEFAULT_RATE: u32 = 48_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// What the settings store.
    pub id: String,
    pub name: String,
}

/// The place of an output by its id or name, or else by any part of either.
pub fn choose(outputs: &[Output], wanted: &str) -> Result<usize> {
    let within = |text: &str| text.to_lowercase().contains(&wanted.to_lowercase());
    let exact = outputs.iter().position(|output| output.id == wanted || output.name == wanted);
    exact.or_else(|| outputs.iter().position(|output| within(&output.name) || within(&output.id))).ok_or_else(|| {
        let hint = suggestion(wanted, outputs.iter().flat_map(|output| [&output.id, &output.name]));
        anyhow!(
            "no output \"{}\"{}",
            excerpt(wanted),
            if hint.is_empty() { "; `keywave devices` lists them" } else { &hint }
        )
    })
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream {
    pub host: String,
    pub output: Output,
    pub rate: u32,
    pub channels: u16,
    pub format: String,
    /// In frames; zero if the device will not say.
    pub buffer: u32,
    pub real_time: bool,
}

/// Signs of life from a stream.
#[derive(Default)]
pub struct Heartbeat {
    pub frames: AtomicU64,
    /// Those of the latest callback.
    pub cycle_frames: AtomicU32,
    pub lost: AtomicBool,
    /// The system has made another output the default.
    pub moved: AtomicBool,
    pub priority: Priority,
}

/// A running stream. It plays silence until it is handed an engine.
pub struct Opened {
    pub stream: Stream,
    pub handover: Handover,
    pub heartbeat: Arc<Heartbeat>,
    /// The smallest buffer of a system that fixes one for all programs.
    pub least_buffer: Option<u32>,
    /// Whether the buffer is the server's cycle, which can change at any time.
    pub follows_cycle: bool,
}
