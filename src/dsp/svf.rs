//! The two-pole state-variable filter, from which the other filters are made.

use super::lanes::*;

const HIGHEST_CUTOFF: f32 = 0.47;

#[derive(Clone, Copy)]
pub enum Output {
    Low,
    High,
    Band,
    Notch,
}

/// tan(π·cutoff).
#[inline(always)]
pub fn prewarp<S: Simd>(cutoff: V<S>) -> V<S> {
    let angle = cutoff.min(HIGHEST_CUTOFF) * 2.0;
    quarter_sine(angle) / quarter_sine(1.0 - angle)
}

#[inline(always)]
pub fn two_poles<S: Simd>(
    simd: S,
    output: Output,
    gain: &LaneRamp,
    damping: &LaneRamp,
    state: &mut [Lanes; 2],
    block: &mut LaneBlock,
) {
    if gain.is_steady(simd) && damping.is_steady(simd) {
        let (g, k) = (load(simd, gain.goals()), load(simd, damping.goals()));
        run_two_poles(
            simd,
            output,
            state,
            block,
            #[inline(always)]
            |_| (g, k),
        );
    } else {
        let (gain, damping) = (gain.line(simd), damping.line(simd));
        run_two_poles(
            simd,
            output,
            state,
            block,
            #[inline(always)]
            |i| (gain.at(i), damping.at(i)),
        );
    }
}

#[inline(always)]
fn run_two_poles<S: Simd>(
    simd: S,
    output: Output,
    state: &mut [Lanes; 2],
    block: &mut LaneBlock,
    at: impl Fn(usize) -> (V<S>, V<S>),
) {
    let (mut s1, mut s2) = (load(simd, &state[0]), load(simd, &state[1]));
    for (i, sample) in block.iter_mut().enumerate() {
        let (input, (g, k)) = (load(simd, sample), at(i));
        let a1 = 2.0 / g.mul_add(g + k, 1.0);
        let a2 = g * a1;
        // Arranged so that each state waits on only two operations from the sample before.
        let error = input - s2;
        let next1 = a2.mul_add(error, (a1 - 1.0) * s1);
        let next2 = (g * a2).mul_add(error, a2.mul_add(s1, s2));
        let (band, low) = ((s1 + next1) * 0.5, (s2 + next2) * 0.5);
        (s1, s2) = (next1, next2);
        *sample = match output {
            Output::Low => low,
            Output::High => input - k * band - low,
            Output::Band => k * band,
            Output::Notch => input - k * band,
        }
        .into();
    }
    *state = [s1.into(), s2.into()];
}
