//! A nearby variation of a sound.

use crate::dsp::random::Random;
use crate::engine::{describe, owner_of};
use crate::patch::{
    Env, Filter, FilterMode, InstrumentKind, Kind, Mix, Osc, Param, Patch, ROUTES, Route, Section, Unit,
};

const CHANGES: usize = 7;
/// The furthest that a slider moves, as a share of its length.
const REACH: f32 = 0.14;

/// Moves a few of the sliders that matter to this sound, and none that would put it out of tune.
pub fn mutate(patch: &Patch, random: &mut Random) -> Patch {
    let mut candidates: Vec<_> = Param::all().filter(|&param| is_fair_game(patch, param)).collect();
    let mut mutant = patch.clone();
    for _ in 0..CHANGES.min(candidates.len()) {
        let param = candidates.swap_remove(random.below(candidates.len()));
        let (position, nudge) = (param.kind().position(patch.values[param]), REACH * random.bipolar());
        // A route's amount is scaled, since a little of it can be a great deal.
        let nudge = if is_route(param) { 2.0 * nudge * (position - 0.5) } else { nudge };
        let moved = position + nudge;
        mutant.values[param] = param.kind().at(if (0.0..=1.0).contains(&moved) { moved } else { position - nudge });
    }
    mutant
}

fn is_route(param: Param) -> bool {
    (0..ROUTES).any(|route| param == Route::Amount.of(route))
}

fn is_fair_game(patch: &Patch, param: Param) -> bool {
    let Kind::Number(scale) = param.kind() else { return false };
    if is_route(param) {
        let moves_pitch = |target: Param| matches!(target.kind(), Kind::Number(scale) if scale.unit == Unit::Semitones);
        return patch.values.target(param.instance()).is_some_and(|target| !moves_pitch(target));
    }
    let filtered = patch.values.choice::<FilterMode>(Filter::Mode) != FilterMode::Off;
    let always = [Env::Attack.of(0), Env::Release.of(0), Osc::Level.of(1), Mix::Drift.into(), Mix::Sub.into()];
    let instrument = patch.values.instrument();
    if let Some(owner) = owner_of(param).filter(|&owner| owner != InstrumentKind::Synth).map(describe) {
        return owner.family == describe(instrument).family && !owner.tuning.contains(&param);
    }
    match param.section() {
        Section::Filter => filtered,
        Section::Voice | Section::Output => false,
        _ if scale.unit == Unit::Semitones || param.key() == "fine" => false,
        _ => {
            param.reach().is_some()
                && (!patch.is_default(param) || (instrument == InstrumentKind::Synth && always.contains(&param)))
        }
    }
}
