//! The tonewheel organ.
//!
//! ```text
//! 91 wheels ─> contacts ─> drawbars, percussion ─> swell ─> scanner ─> overdrive
//! ```

mod description;
mod keys;
mod wheels;

use fearless_simd::Level;

pub use self::description::DESCRIPTION;
use self::keys::Keys;
use self::wheels::{TAPS, WHEELS};
use super::Scratch;
use super::allocator::GROUPS;
use super::model::{Model, ModelContext, Notes, Takes};
use crate::dsp::effects::Insert;
use crate::dsp::effects::drive::{Drive, DriveSettings};
use crate::dsp::effects::scanner::Scanner;
use crate::dsp::lanes::{LaneSet, dispatch, members};
use crate::dsp::random::Random;
use crate::dsp::{Ramp, Stereo};
use crate::patch::{Character, DRAWBARS, Organ, Percussion, PercussionDecay, ScannerMode};

/// Of a drawbar that is all the way out, against a sine of the synth.
const FULL: f32 = 0.42;
/// How much each further drawbar on a wheel takes from the others.
const ROBBING: f32 = 0.18;
const SCANNER_FADE_SECONDS: f32 = 0.03;

pub struct TonewheelOrgan {
    simd: Level,
    groups: Vec<Keys>,
    /// The level of each tap, and the keys that were down, when the gains were last shared out.
    shared_out: ([f32; TAPS], [LaneSet; GROUPS]),
    /// Of the percussion's envelope, which all keys share.
    percussion: f32,
    random: Random,
    scanner: Insert<Scanner>,
    scanner_mix: Ramp,
    overdrive: Drive,
}

impl TonewheelOrgan {
    pub fn new(rate: f32, seed: u64) -> Self {
        Self {
            simd: Level::new(),
            groups: vec![Keys::default(); GROUPS],
            shared_out: Default::default(),
            percussion: 0.0,
            random: Random::new(seed),
            scanner: Insert::new(Scanner::new(rate), rate),
            scanner_mix: Ramp::default(),
            overdrive: Drive::new(rate),
        }
    }

    /// Puts a key on its wheels, wherever they have turned to.
    fn connect(&mut self, groups: &[Notes], (group, lane): (usize, usize), context: &ModelContext) {
        let note = groups[group].key_pitch(lane, context).round();
        let wheels = wheels::of_key(note as i32);
        let phases = wheels.map(|wheel| {
            // A bend has moved the wheels that were in use.
            let mut others = self.groups.iter().zip(groups);
            let in_use = others.find_map(|(keys, notes)| keys.phase_of(wheel, notes.alive & !notes.fresh));
            in_use.unwrap_or(wheels::phase(wheel, context.sample_seconds(), context.process.clock.frames()))
        });
        self.groups[group].connect(lane, note, wheels, phases);
    }

    /// Many keys on one wheel are less loud than their sum.
    fn share_out(&mut self, groups: &[Notes], levels: &[f32; TAPS]) {
        let mut loads = [0.0; WHEELS + 1];
        for (keys, notes) in self.groups.iter().zip(groups) {
            for lane in members(notes.held) {
                keys.wheels[lane].iter().zip(levels).for_each(|(&wheel, level)| loads[usize::from(wheel)] += level);
            }
        }
        for (keys, notes) in self.groups.iter_mut().zip(groups) {
            for (lane, tap) in members(notes.held).flat_map(|lane| (0..TAPS).map(move |tap| (lane, tap))) {
                let others = loads[usize::from(keys.wheels[lane][tap])] - levels[tap];
                keys.goals[tap][lane] = FULL * levels[tap] / (1.0 + ROBBING * others);
            }
        }
    }
}

/// The drawbars, then the wheels that leak.
fn levels(context: &ModelContext) -> [f32; TAPS] {
    let mut levels = [0.0; TAPS];
    for (index, level) in levels.iter_mut().enumerate().take(DRAWBARS) {
        const STEPS: [f32; 9] = [0.0, 0.0891, 0.1259, 0.1778, 0.2512, 0.3548, 0.5012, 0.7079, 1.0];
        *level = STEPS[(context.get(Organ::drawbar(index)) as usize).min(8)];
    }
    if context.voice.values.choice::<Percussion>(Organ::Percussion) != Percussion::Off {
        levels[DRAWBARS - 1] = 0.0;
    }
    let leak =
        0.02 * context.get(Organ::Leakage).powi(2) * levels.iter().map(|level| level * level).sum::<f32>().sqrt();
    levels[DRAWBARS..].copy_from_slice(&[leak, 0.5 * leak, 0.4 * leak]);
    levels
}

impl Model for TonewheelOrgan {
    fn sides(&self) -> usize {
        1
    }

    fn begin(&mut self, groups: &[Notes], context: &ModelContext) {
        let is_struck = groups.iter().any(|notes| notes.struck != 0);
        let seconds = match context.voice.values.choice(Organ::PercussionDecay) {
            PercussionDecay::Fast => 1.0,
            PercussionDecay::Slow => 4.0,
        };
        self.percussion *= 1.0 - 1000f32.ln() * context.voice.timing.pass_seconds / seconds;
        if groups.iter().any(|notes| notes.detached != 0) {
            self.percussion = 1.0;
        }
        for (group, notes) in groups.iter().enumerate() {
            members(notes.struck).for_each(|lane| self.connect(groups, (group, lane), context));
        }
        let now = (levels(context), std::array::from_fn(|group| groups.get(group).map_or(0, |notes| notes.held)));
        if std::mem::replace(&mut self.shared_out, now) != now || is_struck {
            self.share_out(groups, &now.0);
        }
    }

    fn render(&mut self, group: usize, notes: &Notes, context: &ModelContext, scratch: &mut Scratch) -> LaneSet {
        let (keys, click) = (&mut self.groups[group], context.get(Organ::Click));
        for lane in members(notes.struck | notes.let_go) {
            let start = if notes.struck & (1 << lane) == 0 { 0.0 } else { notes.starts[lane] };
            keys.throw(lane, start, notes.fresh & (1 << lane) != 0, context.sample_seconds(), &mut self.random);
        }
        let tap = match context.voice.values.choice(Organ::Percussion) {
            Percussion::Off => None,
            Percussion::Second => Some(3),
            Percussion::Third => Some(4),
        };
        let percussion = tap.map(|tap| (tap, 3.0 * FULL * context.get(Organ::PercussionLevel) * self.percussion));
        dispatch!(self.simd, simd => keys.render(simd, notes, context, (click, percussion), &mut scratch.signal[0]))
    }

    fn finish(&mut self, context: &ModelContext, signal: &mut Stereo) -> bool {
        use ScannerMode::*;
        let mode = context.voice.values.choice(Organ::Vibrato);
        let mix = match mode {
            Off => 0.0,
            V1 | V2 | V3 => 1.0,
            C1 | C2 | C3 => 0.5,
        };
        let depth = match mode {
            Off | V1 | C1 => 0.35,
            V2 | C2 => 0.6,
            V3 | C3 => 1.0,
        };
        let step = if context.waking { 1.0 } else { context.voice.timing.pass_seconds / SCANNER_FADE_SECONDS };
        let scanning = self.scanner.process(self.scanner_mix.approach(mix, step).to, context.waking, || depth, signal);
        let amount = context.get(Organ::Overdrive);
        let tube = || DriveSettings { amount, character: Character::Tube, crush_hz: 0.0 };
        self.overdrive.process(amount, context.waking, tube, signal) | scanning
    }

    fn clear(&mut self) {
        self.scanner.silence();
        self.overdrive.silence();
    }

    fn takes(&self) -> Takes {
        Takes { wheel: true, ..Takes::default() }
    }

    fn fundamental(&self) -> f32 {
        if self.shared_out.0[..2] == [0.0; 2] { 1.0 } else { 0.5 }
    }
}
