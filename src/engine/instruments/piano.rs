//! The grand piano, as banks of resonators, after Bank, Zambon and Fontana.
//!
//! ```text
//! hammer ─┬─> the key's strings ─┬──────────────────┬─> out
//!         │                      └─> free strings ──┤
//!         └─> soundboard ───────────────────────────┘
//! ```

mod description;
mod soundboard;
mod strings;
mod sympathy;
mod voicing;

use fearless_simd::Level;

pub use self::description::DESCRIPTION;
use self::soundboard::Soundboard;
use self::strings::Strings;
use self::sympathy::Sympathy;
use self::voicing::{Blow, Voicing};
use super::Scratch;
use super::allocator::SLOTS;
use super::model::{Model, ModelContext, Notes};
use crate::dsp::lanes::*;
use crate::dsp::{Stereo, TICK};
use crate::patch::{Piano, Voice};

/// Of a pulse on the soundboard: its size for the hardest strike, a key coming up and the pedal, and its length.
const KNOCK: f32 = 1.0;
const THUD: (f32, f32) = (0.006, 0.004);
const PEDAL: (f32, f32) = (0.012, 0.009);
/// A key that is struck more softly than this rings along with others, as if it had been pressed silently.
const GENTLE: f32 = 0.3;

pub struct GrandPiano {
    simd: Level,
    strings: Vec<Strings>,
    soundboard: Soundboard,
    sympathy: Sympathy,
    /// Whether the pedal has the dampers up, and whether that is still to be heard.
    pedal_is_down: bool,
    pedal_has_moved: bool,
    /// The gain of the latest note, which the pedal's noise follows.
    gain: f32,
}

impl GrandPiano {
    pub fn new(rate: f32) -> Self {
        Self {
            simd: Level::new(),
            strings: vec![Strings::default(); SLOTS],
            soundboard: Soundboard::new(rate),
            sympathy: Sympathy::new(),
            pedal_is_down: false,
            pedal_has_moved: false,
            gain: 0.15,
        }
    }

    #[inline(always)]
    fn play<S: Simd>(
        &mut self,
        simd: S,
        group: usize,
        notes: &Notes,
        context: &ModelContext,
        scratch: &mut Scratch,
    ) -> LaneSet {
        let (mut dead, [left, right]) = (0, &mut scratch.buffers.voices);
        for (lane, strings) in self.strings[group * LANES..][..LANES].iter_mut().enumerate() {
            let (bit, out) = (1 << lane, [&mut left[lane], &mut right[lane]]);
            if notes.alive & bit == 0 {
                out.into_iter().for_each(|side| *side = [0.0; TICK]);
                continue;
            }
            let (key, gain) = (notes.key_pitch(lane, context), notes.amplifier.gain(lane));
            let pitch = notes.pitches[lane] + stretch(context) * voicing::stretch(key);
            let (frequency, noise) =
                (frequency(pitch, context), 2.0 * notes.value(lane, context, Piano::KeyNoise) * gain);
            if notes.struck & bit != 0 {
                let is_soft = notes.keys[lane].is_some_and(|key| context.process.channels.pedals.is_soft(key.channel));
                let blow = Blow::new(key, notes.velocities[lane], is_soft, |param| notes.value(lane, context, param));
                let start = notes.starts[lane];
                strings.strike(
                    simd,
                    &Voicing::new(&blow),
                    (frequency, context.sample_seconds()),
                    start,
                    notes.fresh & bit != 0,
                );
                self.soundboard.tap(start, KNOCK * blow.knock() * noise, blow.contact_seconds(), key);
                self.gain = gain;
            } else if notes.lifted & bit != 0 {
                self.soundboard.tap(0.0, THUD.0 * noise, THUD.1, key);
            }
            if !strings.render(simd, (frequency, context.sample_seconds()), notes.damping[lane], out) {
                dead |= bit;
            }
        }
        for (voices, signal) in scratch.buffers.voices.iter().zip(&mut scratch.signal) {
            to_lanes(simd, voices, signal);
        }
        // A key that is still down keeps its strings free.
        dead & !notes.fingered
    }
}

/// How much of a tuner's stretch is wanted.
fn stretch(context: &ModelContext) -> f32 {
    if context.process.tuning.is_loaded { 0.0 } else { context.get(Piano::Stretch) }
}

fn frequency(pitch: f32, context: &ModelContext) -> f32 {
    440.0 * ((pitch.clamp(0.0, 140.0) - 69.0) / 12.0).exp2() * context.sample_seconds()
}

/// Adds up the lanes of both, and adds that to the left and the right.
#[inline(always)]
fn add_middle_and_side<S: Simd>(simd: S, sums: &[LaneBlock; 2], [left, right]: &mut Stereo) {
    let (mut middle, mut side) = ([0.0; TICK], [0.0; TICK]);
    sum_lanes(simd, &sums[0], &mut middle);
    sum_lanes(simd, &sums[1], &mut side);
    for i in 0..TICK {
        (left[i], right[i]) = (left[i] + middle[i] - 0.6 * side[i], right[i] + middle[i] + 0.6 * side[i]);
    }
}

impl Model for GrandPiano {
    fn sides(&self) -> usize {
        2
    }

    fn begin(&mut self, groups: &[Notes], context: &ModelContext) {
        self.sympathy.begin(context.damping);
        for notes in groups {
            for lane in members(notes.alive) {
                let openness = (1.0 - notes.velocities[lane] / GENTLE).max(0.0);
                self.sympathy.hold(notes.key_pitch(lane, context), notes.damping[lane], openness);
            }
        }
        if context.waking || groups.iter().any(|notes| notes.struck != 0) {
            let (values, stretch) = (context.voice.values, stretch(context));
            let shift = values[Voice::Tuning] / 100.0;
            let pitch =
                |note: u8| Some(context.process.tuning.pitch(note)? + shift + stretch * voicing::stretch(note.into()));
            self.sympathy.tune(pitch, values[Piano::Stiffness], context.sample_seconds());
        }
    }

    fn render(&mut self, group: usize, notes: &Notes, context: &ModelContext, scratch: &mut Scratch) -> LaneSet {
        dispatch!(self.simd, simd => self.play(simd, group, notes, context, scratch))
    }

    fn finish(&mut self, context: &ModelContext, signal: &mut Stereo) -> bool {
        if std::mem::take(&mut self.pedal_has_moved) {
            let noise = context.get(Piano::PedalNoise) * self.gain / 0.3;
            self.soundboard.tap(0.0, PEDAL.0 * noise, PEDAL.1, 60.0);
            self.sympathy.brush(if self.pedal_is_down { noise } else { 0.0 });
        }
        let (resonance, seconds) = (context.get(Piano::Resonance), context.sample_seconds());
        dispatch!(self.simd, simd => {
            self.sympathy.process(simd, resonance, seconds, signal) | self.soundboard.add(simd, signal)
        })
    }

    fn clear(&mut self) {
        self.soundboard.clear();
        self.sympathy.clear();
    }

    fn pedal(&mut self, damping: f32) -> bool {
        // Far apart, so that a foot that trembles at half pedal makes no noise.
        let is_down = damping < if self.pedal_is_down { 0.6 } else { 0.2 };
        self.pedal_has_moved ^= std::mem::replace(&mut self.pedal_is_down, is_down) != is_down;
        self.pedal_has_moved
    }
}
