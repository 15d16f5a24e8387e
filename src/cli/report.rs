//! The end of `keywave devices`: what a bug report needs, found by playing a moment of silence.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use crate::devices::audio::{Audio, AudioState, Link};
use crate::devices::keys;
use crate::engine::{Sound, Tuning};
use crate::formats::settings::AudioSettings;

/// Long enough for the priority to be granted and the latency to settle.
const TRIAL: Duration = Duration::from_millis(900);
/// An output that has said nothing by then has been given up on.
const PATIENCE: Duration = Duration::from_secs(4);

pub fn lines(settings: AudioSettings) -> Vec<String> {
    let system =
        format!("keywave {} on {} {}", env!("CARGO_PKG_VERSION"), std::env::consts::OS, std::env::consts::ARCH);
    let mut facts = vec![("Version", system)];
    facts.extend(sound(settings));
    facts.push(("Key release", keys::describe_source()));
    facts.into_iter().map(|(label, value)| format!("{:<13} {value}", format!("{label}:"))).collect()
}

fn sound(settings: AudioSettings) -> Vec<(&'static str, String)> {
    let link = Link::new(&Sound::factory("init").expect("init is built in"), &Tuning::default(), None);
    let (sender, states) = mpsc::channel();
    let _audio = Audio::start(&link, settings, Arc::new(move |state| _ = sender.send(state)));
    let (mut state, end) = (states.recv_timeout(PATIENCE).unwrap_or_default(), Instant::now() + TRIAL);
    while matches!(state, AudioState::Playing { .. })
        && let Ok(next) = states.recv_timeout(end.saturating_duration_since(Instant::now()))
    {
        state = next;
    }
    let engine_frames = link.listen(&mut Vec::new()).map_or(0, |status| status.latency);
    let latency_ms = state.latency_ms(engine_frames, link.readings().latency);
    match state {
        AudioState::Playing { stream, compromise, .. } => [
            ("Host", stream.host),
            ("Output", format!("{}, {} Hz, {} frames", stream.output.name, stream.rate, stream.buffer)),
            ("Latency", format!("{latency_ms:.1} ms")),
            ("Priority", if stream.real_time { "real-time" } else { "normal" }.into()),
        ]
        .into_iter()
        .chain(compromise.map(|compromise| ("Warning", compromise)))
        .collect(),
        AudioState::Silent { why, .. } => vec![("Host", format!("none: {why}"))],
        AudioState::Opening => vec![("Host", "none: the output does not answer".into())],
    }
}
