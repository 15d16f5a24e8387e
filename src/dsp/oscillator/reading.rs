//! Reads one copy of a tone at given phases: through its coupling, then its warp, from its table.

use super::{CYCLE, Coupling, Tone};
use crate::dsp::lanes::*;
use crate::dsp::spline::{Cycle, Phases};
use crate::dsp::warp::{self, Run, Warp};
use crate::dsp::{Block, Ramp, TICK};

/// The mip levels at the start and the end of a tick; `None` is a pitch too high to play.
pub type Levels = [Option<u8>; 2];

#[inline(always)]
pub fn add_copy<S: Simd>(simd: S, tone: &Tone, levels: Levels, phases: &Phases, out: &mut Block) {
    if tone.warp == Warp::Off && matches!(tone.coupling, Coupling::Free) {
        add_wave(simd, tone, levels, phases, out);
    } else {
        add_coupled(simd, tone, levels, phases, out);
    }
}

#[inline(never)]
fn add_coupled<S: Simd>(simd: S, tone: &Tone, levels: Levels, phases: &Phases, out: &mut Block) {
    simd.vectorize(
        #[inline(always)]
        || {
            let step = tone.sweep.step as f32 / CYCLE;
            match tone.coupling {
                Coupling::Free => add_warped(simd, tone, levels, phases, step, out),
                Coupling::Phase(offsets) => add_warped(simd, tone, levels, &shifted(simd, phases, offsets), step, out),
                Coupling::Sync(ratio) => {
                    for run in &warp::restart(simd, Warp::Off, phases, step, ratio) {
                        add_run(run, out, |wave| add_warped(simd, tone, levels, &run.phases, step * ratio.to, wave));
                    }
                }
            }
        },
    );
}

/// `step` is the frequency of the phases.
#[inline(always)]
fn add_warped<S: Simd>(simd: S, tone: &Tone, levels: Levels, phases: &Phases, step: f32, out: &mut Block) {
    if tone.warp == Warp::Off {
        return add_wave(simd, tone, levels, phases, out);
    }
    warp_wave(simd, tone, levels, phases, step, out);
}

#[inline(never)]
fn warp_wave<S: Simd>(simd: S, tone: &Tone, levels: Levels, phases: &Phases, step: f32, out: &mut Block) {
    simd.vectorize(
        #[inline(always)]
        || match tone.warp {
            Warp::Off | Warp::Bend => add_wave(simd, tone, levels, &warp::bend(simd, phases, tone.warp_depth), out),
            Warp::Squeeze | Warp::Formant => {
                for run in &warp::restart(simd, tone.warp, phases, step, tone.warp_depth) {
                    add_run(run, out, |wave| add_wave(simd, tone, levels, &run.phases, wave));
                }
            }
            Warp::Fold => {
                let mut wave = [0.0; TICK];
                add_wave(simd, &Tone { gain: Ramp::steady(1.0), ..*tone }, levels, phases, &mut wave);
                warp::fold(simd, &wave, tone.warp_depth, tone.gain, out);
            }
        },
    );
}

/// For most of a low note's cycle only one of the two runs is heard.
#[inline(always)]
fn add_run(run: &Run, out: &mut Block, read: impl FnOnce(&mut Block)) {
    if crate::dsp::peak(&run.gains) > 1e-6 {
        let mut wave = [0.0; TICK];
        read(&mut wave);
        for i in 0..TICK {
            out[i] += wave[i] * run.gains[i];
        }
    }
}

#[inline(always)]
fn shifted<S: Simd>(simd: S, phases: &Phases, cycles: &Block) -> Phases {
    let mut shifted = *phases;
    for (phases, cycles) in chunks_mut(&mut shifted).iter_mut().zip(chunks(cycles)) {
        *phases = (Bits::load_array_ref(simd, phases) + to_phase(load(simd, cycles))).into();
    }
    shifted
}

/// The wave at the given phases. There is one copy of this for each instruction set.
#[inline(never)]
fn add_wave<S: Simd>(simd: S, tone: &Tone, levels: Levels, phases: &Phases, out: &mut Block) {
    simd.vectorize(
        #[inline(always)]
        || {
            let edges;
            let mut reads = [Some((phases, tone.gain)), None];
            if tone.table.is_pulse() {
                // Two saws, whose jumps are the pulse's falling and rising edges.
                let mut falling = [0.0; TICK];
                for (i, shift) in falling.iter_mut().enumerate() {
                    *shift = 0.5 - tone.width.at(i);
                }
                edges = [shifted(simd, phases, &falling), shifted(simd, phases, &[0.5; TICK])];
                reads = [Some((&edges[0], tone.gain)), Some((&edges[1], tone.gain.map(|gain| -gain)))];
            }
            for (phases, gain) in reads.into_iter().flatten() {
                add_frames(simd, tone, levels, phases, gain, out);
            }
        },
    );
}

/// Blends neighbouring frames. A tick that crosses to other frames or levels fades between them.
#[inline(always)]
fn add_frames<S: Simd>(simd: S, tone: &Tone, levels: Levels, phases: &Phases, gain: Ramp, out: &mut Block) {
    let ((first, from), (last, to)) = (tone.table.locate(tone.position.from), tone.table.locate(tone.position.to));
    let fading = first != last || levels[0] != levels[1];
    for read in 0..if fading { 4 } else { 2 } {
        let (level, frame, gain) = match read {
            0 | 1 if fading => (levels[0], first, Ramp::new(gain.from, 0.0)),
            0 | 1 => (levels[1], last, gain),
            _ => (levels[1], last, Ramp::new(0.0, gain.to)),
        };
        let upper = Ramp::new(gain.from * from, gain.to * to);
        let weight = if read % 2 == 1 { upper } else { Ramp::new(gain.from - upper.from, gain.to - upper.to) };
        let cycle: Option<Cycle> =
            level.filter(|_| !weight.is_zero()).and_then(|level| tone.table.cycle(level, frame + read % 2));
        if let Some(cycle) = cycle {
            cycle.add(simd, phases, weight, out);
        }
    }
}
