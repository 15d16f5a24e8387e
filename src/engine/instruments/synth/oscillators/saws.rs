//! Gives saws and pulses that run free to the quick way of making them, wherever that suits them.

use super::Oscillators;
use crate::dsp::Ramp;
use crate::dsp::blep::Blep;
use crate::dsp::lanes::*;
use crate::dsp::oscillator::{Saws, Tone};
use crate::dsp::wavetable::Wavetable;
use crate::engine::instruments::scratch::VoiceBuffers;
use crate::engine::instruments::synth::wiring::Wiring;
use crate::patch::Warp;

impl Oscillators {
    /// Renders one oscillator of some voices. Returns those that are left to its table.
    #[inline(always)]
    pub(super) fn render_saws<S: Simd>(
        &mut self,
        simd: S,
        (wiring, blep): (&Wiring, &Blep),
        (index, table): (usize, &Wavetable),
        voices: LaneSet,
        buffers: &mut VoiceBuffers,
    ) -> LaneSet {
        let Some(saws) = Saws::of(table, blep).filter(|_| !wiring.raw && wiring.runs_free(index)) else {
            return voices;
        };
        let settings = &self.settings[index];
        let foreseen = voices & saws.foresees(simd, &settings.sweeps, &settings.width);
        let suited = foreseen & Saws::reaches(simd, &settings.harmonics);
        let mut changing = 0;
        for lane in members(foreseen & (suited ^ std::mem::replace(&mut self.as_saws[index], suited))) {
            if self.states[index][lane].has_sounded() {
                self.change_over(simd, wiring, saws, (index, table), lane, buffers);
                changing |= 1 << lane;
            }
        }
        let (lanes, settings, [left, right]) = (suited & !changing, &self.settings[index], &mut buffers.voices);
        if wiring.is_stereo {
            for lane in members(lanes) {
                let (tone, unison) = (settings.tone(lane, table, Warp::Off), self.unison(index, lane, wiring));
                let sides = [&mut left[lane], &mut right[lane]];
                saws.add_unison(simd, &mut self.states[index][lane], (&tone, unison), sides);
            }
        } else if lanes != 0 {
            let (pitch, ramps) = ((&settings.sweeps, &settings.harmonics), [&settings.level, &settings.width]);
            saws.add(simd, (&mut self.states[index], lanes), pitch, ramps, left);
        }
        voices & !(suited | changing)
    }

    /// The two ways differ above 18 kHz, so a change fades across the tick, unless a leap hides it.
    #[inline(never)]
    fn change_over<S: Simd>(
        &mut self,
        simd: S,
        wiring: &Wiring,
        saws: Saws,
        (index, table): (usize, &Wavetable),
        lane: usize,
        VoiceBuffers { voices: [left, right], phases }: &mut VoiceBuffers,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (tone, unison) =
                    (self.settings[index].tone(lane, table, Warp::Off), self.unison(index, lane, wiring));
                let [ending, beginning] =
                    [Ramp::new(tone.gain.from, 0.0), Ramp::new(0.0, tone.gain.to)].map(|gain| Tone { gain, ..tone });
                let (made, read) =
                    if self.as_saws[index] & (1 << lane) == 0 { (ending, beginning) } else { (beginning, ending) };
                let (mut copy, own) = (self.states[index][lane], &mut self.states[index][lane]);
                saws.add_unison(simd, &mut copy, (&made, unison), [&mut left[lane], &mut right[lane]]);
                own.add_unison(simd, &read, unison, phases, [&mut left[lane], &mut right[lane]]);
            },
        );
    }
}
