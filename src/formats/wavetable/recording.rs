//! Tells a recording from a table where nothing in the file does.

use super::{FRAME_SIZES, SERUM_SIZE};
use crate::dsp::wavetable::analyse;
use crate::dsp::{hz_to_pitch, peak};
use crate::formats::Problem;
use crate::patch::note_name;

/// Whether what was taken for one cycle holds many. Its low harmonics are then all but missing.
pub fn holds_many_cycles(cycle: &[f32]) -> bool {
    // A short cycle is heard whatever it holds, and one of noise is a common thing.
    if cycle.len() <= SERUM_SIZE {
        return false;
    }
    let low: f32 = analyse(cycle, cycle.len())[0].iter().take(8).map(|harmonic| harmonic.norm_sqr() / 2.0).sum();
    low < power(cycle) * if cycle.len() > 4 * SERUM_SIZE { 0.3 } else { 0.03 }
}

/// Whether the sound runs on through what were taken for frames. The end of a real frame leads
/// back to its own start at least as well as to the start of the next.
pub fn runs_across_frames(samples: &[f32], size: usize) -> bool {
    let (mut back, mut onward, mut change) = (Vec::new(), Vec::new(), Vec::new());
    for (frame, next) in samples.chunks_exact(size).zip(samples.chunks_exact(size).skip(1)) {
        let (level, last) = (power(frame).sqrt(), frame[size - 1]);
        if level > 0.0 {
            back.push((frame[0] - last).abs() / level);
            onward.push((next[0] - last).abs() / level);
            change.push(power(&frame.iter().zip(next).map(|(a, b)| a - b).collect::<Vec<_>>()).sqrt() / level);
        }
    }
    let seams = back.len();
    if seams < 3 {
        return false;
    }
    let (back, onward) = (median(back), median(onward));
    // A table that was rendered as one sweep runs on too, but it keeps in step with its frames.
    let out_of_step = |period: f32| (0.03..0.97).contains(&(size as f32 / period).fract());
    // Without a pitch it takes more evidence. WaveEdit's banks are often made of chopped speech.
    let beyond_doubt = size == SERUM_SIZE && seams >= 8 && back > 4.0 * onward && median(change) > 1.2;
    back > 0.2 && back > 2.0 * onward && period(samples).map_or(beyond_doubt, out_of_step)
}

/// Says what the sound seems to be, and how to load it all the same.
pub fn refusal(samples: &[f32], rate: u32) -> Problem {
    let total = samples.len();
    let length = if rate == 0 { format!("{total} samples") } else { format!("{:.2} s", total as f32 / rate as f32) };
    let period = period(samples);
    let what = match period.filter(|_| rate > 0).map(|period| f64::from(rate) / f64::from(period)) {
        Some(hz) => format!("a sampled note, {length} of {} ({hz:.0} Hz)", note_name(hz_to_pitch(hz).round() as i32)),
        None => format!("a recording, {length} of noise or other sound with no one pitch"),
    };
    let fits = |size: &usize| size.is_power_of_two() && total.is_multiple_of(*size) && FRAME_SIZES.contains(size);
    let size = period.map(|period| period.round() as usize).filter(fits).map_or("N".into(), |size| size.to_string());
    Problem::new(format!(
        "it seems to be {what}, not a wavetable; to cut its {total} samples into frames anyway, import it with \
         --frame-size {size}; in the samples folder, it plays as it is"
    ))
}

/// Without DC.
fn power(samples: &[f32]) -> f32 {
    let mean = samples.iter().sum::<f32>() / samples.len() as f32;
    samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f32>() / samples.len() as f32
}

fn median(mut values: Vec<f32>) -> f32 {
    values.sort_unstable_by(f32::total_cmp);
    values[values.len() / 2]
}

/// In samples, to a fraction of a cent, from the lag of many periods.
pub fn exact_period(samples: &[f32]) -> Option<f32> {
    let (mut period, mut cycles) = (period(samples)?, 1.0f32);
    let loudest = peak(samples);
    let onset = samples.iter().position(|sample| sample.abs() >= 0.5 * loudest)?;
    let part = &samples[(onset + 2400).min(samples.len() / 2)..];
    let window = (part.len() / 2).min(8192);
    let difference = |lag: usize| part[..window].iter().zip(&part[lag..]).map(|(a, b)| (a - b).powi(2)).sum::<f32>();
    // Each round looks only where the last has said, so it cannot slip by a cycle.
    while 4.0 * cycles * period + 4.0 < window as f32 {
        cycles *= 4.0;
        let guess = (cycles * period).round() as usize;
        let lag = (guess - 2..=guess + 2).min_by(|&a, &b| difference(a).total_cmp(&difference(b)))?;
        period = dip([lag - 1, lag, lag + 1].map(difference), lag) / cycles;
    }
    Some(period)
}

/// The bottom of the parabola through three differences around a lag.
fn dip([before, at, after]: [f32; 3], lag: usize) -> f32 {
    lag as f32 + (0.5 * (before - after) / (before - 2.0 * at + after).max(f32::MIN_POSITIVE)).clamp(-1.0, 1.0)
}

/// In samples, if the sound clearly repeats after its attack: de Cheveigné and Kawahara's YIN.
fn period(samples: &[f32]) -> Option<f32> {
    const WINDOW: usize = 2400;
    let (window, loudest) = (WINDOW.min(samples.len() / 2), peak(samples));
    let onset = samples.iter().position(|sample| sample.abs() >= 0.5 * loudest)?;
    let part = &samples[(onset + WINDOW).min(samples.len() - 2 * window)..];
    let difference = |lag: usize| part[..window].iter().zip(&part[lag..]).map(|(a, b)| (a - b).powi(2)).sum::<f32>();
    let differences: Vec<_> = (0..window).map(difference).collect();
    let mut sum = f32::MIN_POSITIVE;
    let relative: Vec<_> = (differences.iter().zip(0u16..))
        .map(|(difference, lag)| {
            sum += difference;
            if sum > f32::MIN_POSITIVE { difference * f32::from(lag) / sum } else { 1.0 }
        })
        .collect();
    let best = relative.iter().copied().fold(1.0, f32::min);
    let dips = |lag: &usize| relative[*lag] < (best + 0.08).min(0.2) && relative[*lag] <= relative[lag + 1];
    let lag = (2..window.saturating_sub(1)).find(dips)?;
    Some(dip([lag - 1, lag, lag + 1].map(|lag| differences[lag]), lag))
}
