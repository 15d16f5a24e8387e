//! One sound file as a sample, and as an instrument by itself.

use super::audio::{Audio, Container, vorbis};
use super::wavetable::recording;
use super::{Problem, foreign};
use crate::dsp::hz_to_pitch;
use crate::engine::samples::{Clip, Curve, Input, Mapping, Region, Setting, Stage, Track};

/// Of one file, and of its samples once they are unpacked.
pub const FILE_LIMIT: u64 = 2 << 30;
pub const EXTENSIONS: [&str; 7] = ["wav", "flac", "aif", "aiff", "aifc", "ogg", "oga"];
const RELEASE_SECONDS: f32 = 0.3;

/// The extension that a sound file should have; `None` if it is none.
pub fn extension(bytes: &[u8]) -> Option<&'static str> {
    Container::of(bytes).map(Container::extension).or(vorbis::is_ogg(bytes).then_some("ogg"))
}

/// Goes by the contents, whatever the file is called. Of more than two channels, the first two are kept.
pub fn parse(bytes: &[u8]) -> Result<Clip, Problem> {
    let Audio { samples, channels, rate, bits, tags } = match Container::of(bytes) {
        Some(container) => container.decode(bytes, FILE_LIMIT)?,
        None if vorbis::is_ogg(bytes) => vorbis::decode(bytes, FILE_LIMIT)?,
        None => {
            let kind = foreign::describe(bytes).map(|kind| format!("it is {kind}; ")).unwrap_or_default();
            return Err(Problem::new(format!("not a sound file: {kind}expected WAV, FLAC, AIFF or Ogg Vorbis")));
        }
    };
    if rate == 0 || samples.is_empty() {
        return Err(Problem::new(if rate == 0 { "its sample rate is zero" } else { "it holds no samples" }));
    }
    let track = |channel: usize| Track::new(samples.chunks_exact(channels).map(|frame| frame[channel]), bits);
    let looped = tags.sustain_loop.filter(|looped| !looped.is_empty());
    Ok(Clip { tracks: (0..channels.min(2)).map(track).collect(), rate, root: tags.root, looped, rest: None })
}

/// As a MIDI note with a fraction: what its file says, or else what is heard, if that is one pitch.
pub fn pitch(clip: &Clip) -> Option<f32> {
    clip.root.or_else(|| {
        let mut samples = vec![0.0; clip.frames().min(1 << 19)];
        clip.tracks.first()?.copy(0, &mut samples);
        // A single cycle that loops is too short to be seen to repeat.
        if let Some(looped) = clip.looped.as_ref().filter(|looped| looped.end <= samples.len() && samples.len() < 4800)
        {
            samples = samples[looped.clone()].iter().copied().cycle().take(16_384).collect();
        }
        Some(hz_to_pitch(f64::from(clip.rate) / f64::from(recording::exact_period(&samples)?)) as f32)
    })
}

/// The first clip across all keys. One with no pitch is at its own speed on middle C.
pub fn across_the_keys(clip: &Clip) -> Mapping {
    let mut region = Region { root: pitch(clip), ..plain_region() };
    region.settings[Setting::Envelope(0, Stage::Release)] = RELEASE_SECONDS;
    region.fades.push((Input::Velocity, Curve::new(|velocity| (0.2 + 0.8 * velocity / 127.0).powi(2))));
    Mapping { regions: vec![region], ..Mapping::default() }
}

/// With the defaults of SFZ.
pub(super) fn plain_region() -> Region {
    let mut region = Region::new(0);
    (region.settings[Setting::KeyTrack], region.settings[Setting::Width]) = (100.0, 1.0);
    region.settings[Setting::Envelope(0, Stage::Sustain)] = 100.0;
    region
}
