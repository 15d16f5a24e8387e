//! What the parts of an opcode's name stand for: the setting that it moves, and the input that moves it.

use super::curves::Curves;
use super::opcodes::{Opcodes, numbered};
use crate::dsp::hz_to_pitch;
use crate::engine::samples::{Curve, FilterKind, Input, Setting, Stage, Swing};

/// Each with how many more times the sound goes through it.
pub const FILTERS: [(&str, (FilterKind, usize)); 14] = {
    use FilterKind::*;
    [
        ("lpf_2p", (Low, 0)),
        ("hpf_2p", (High, 0)),
        ("bpf_2p", (Band, 0)),
        ("brf_2p", (Notch, 0)),
        ("lpf_1p", (GentleLow, 0)),
        ("hpf_1p", (GentleHigh, 0)),
        ("lpf_2p_sv", (Low, 0)),
        ("hpf_2p_sv", (High, 0)),
        ("bpf_2p_sv", (Band, 0)),
        ("brf_2p_sv", (Notch, 0)),
        ("lpf_4p", (Low, 1)),
        ("lpf_6p", (Low, 2)),
        ("hpf_4p", (High, 1)),
        ("hpf_6p", (High, 2)),
    ]
};

pub fn cutoff_cents(hz: f32) -> f32 {
    100.0 * hz_to_pitch(hz.max(8.0).into()) as f32
}

/// The setting that an opcode stands for, and what one of its units is worth there.
pub fn setting(name: &str) -> Option<(Setting, f32)> {
    use Setting::*;
    let envelope = |index: usize, word: &str| {
        let stage = match word {
            "delay" => Stage::Delay,
            "start" => Stage::Start,
            "attack" => Stage::Attack,
            "hold" => Stage::Hold,
            "decay" => Stage::Decay,
            "sustain" => Stage::Sustain,
            "release" => Stage::Release,
            "depth" => [None, Some(Stage::ToCutoff), Some(Stage::ToPitch)][index]?,
            _ => return None,
        };
        Some((Envelope(index, stage), 1.0))
    };
    let lfo = |index: usize, word: &str| {
        let swing = match word {
            "delay" => Swing::Delay,
            "fade" => Swing::Fade,
            "freq" => Swing::Rate,
            "depth" => [Swing::ToVolume, Swing::ToCutoff, Swing::ToPitch][index],
            _ => return None,
        };
        Some((Lfo(index, swing), 1.0))
    };
    match name.split_once('_').unwrap_or((name, "")) {
        ("tune" | "pitch", "") => Some((Pitch, 1.0)),
        ("transpose", "") => Some((Pitch, 100.0)),
        ("pitch", "keytrack") => Some((KeyTrack, 1.0)),
        ("volume" | "gain" | "amp", "") => Some((Volume, 1.0)),
        ("amp", "veltrack") => Some((Touch, 0.01)),
        ("pan", "") => Some((Pan, 0.01)),
        ("width", "") => Some((Width, 0.01)),
        ("position", "") => Some((Position, 0.01)),
        ("cutoff" | "fil", "") => Some((Cutoff, 1.0)),
        ("resonance", "") => Some((Resonance, 1.0)),
        ("offset", "") => Some((Start, 1.0)),
        ("delay", "") => Some((Delay, 1.0)),
        (unit, word) => {
            let place = |names: [&str; 3]| names.iter().position(|name| *name == unit);
            let by_envelope = place(["ampeg", "fileg", "pitcheg"]).and_then(|index| envelope(index, word));
            by_envelope.or_else(|| lfo(place(["amplfo", "fillfo", "pitchlfo"])?, word))
        }
    }
}

/// The numbers above 127 are those that players have agreed on for other inputs.
pub fn controller(number: u16) -> Option<Input> {
    match number {
        0..=127 => Some(Input::Controller(number as u8)),
        128 => Some(Input::Bend),
        129 => Some(Input::Pressure),
        130 => Some(Input::PolyPressure),
        131 => Some(Input::Velocity),
        132 => Some(Input::ReleaseVelocity),
        133 => Some(Input::Key),
        135 => Some(Input::Random),
        136 => Some(Input::Scatter(0)),
        137 => Some(Input::Alternate),
        140 | 141 => Some(Input::Interval),
        _ => None,
    }
}

/// Of an opcode such as `cutoff_oncc1`: what it moves, and its controller's number.
pub fn moved_by_controller(name: &str) -> Option<(&str, u16)> {
    let (stem, number) = numbered(name);
    stem.strip_suffix("_oncc").zip(number.filter(|&number| controller(number).is_some()))
}

/// Takes such an opcode with its curve and its step, and returns its amount and its factor.
pub fn take_movement(
    opcodes: &mut Opcodes,
    curves: &mut Curves,
    (target, number): (&str, u16),
) -> Option<(f32, (Input, Curve))> {
    let [amount, index, step] =
        ["on", "curve", "step"].map(|kind| opcodes.number(&format!("{target}_{kind}cc{number}")));
    let index = index.unwrap_or(if matches!(number, 128 | 136) { 1.0 } else { 0.0 });
    let (amount, curve) = (amount?, curves.numbered(index as u16));
    let curve = match (number, step.map(|step| (step / amount).abs()).filter(|step| step.is_normal())) {
        (140, _) => curves.share("interval", &[], |value| value - 64.0),
        (141, _) => curves.share("distance", &[], |value| (value - 64.0).abs()),
        (_, Some(step)) => {
            curves.share("steps", &[index, step], |value| (curve.at(value) / step + 1e-4).floor() * step)
        }
        _ => curve,
    };
    Some((amount, (controller(number)?, curve)))
}
