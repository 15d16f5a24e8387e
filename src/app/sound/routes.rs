//! Making, describing and removing routes.

use anyhow::{Context, Result};

use crate::choice::Choice;
use crate::patch::{Kind, Param, Patch, ROUTES, Route, Source, Unit};

pub const FIELDS: [Route; 5] = [Route::Amount, Route::Source, Route::Target, Route::Via, Route::Curve];

/// The route from a source to a target, if there is one.
pub fn between(patch: &Patch, source: Source, target: Param) -> Option<usize> {
    let values = &patch.values;
    let joins =
        |&(route, to): &(usize, Param)| to == target && values.choice::<Source>(Route::Source.of(route)) == source;
    values.routes().find(joins).map(|(route, _)| route)
}

/// Makes a route from a source to a target, unless it is there already.
pub(super) fn connect(patch: &mut Patch, source: Source, target: Param) -> Result<()> {
    if between(patch, source, target).is_none() {
        let is_free = |&route: &usize| patch.values.routes().all(|(used, _)| used != route);
        let is_blank = |route: usize| FIELDS.iter().all(|field| patch.is_default(field.of(route)));
        let route = (0..ROUTES).filter(is_free).min_by_key(|&route| !is_blank(route));
        let route = route.with_context(|| format!("all {ROUTES} routes are in use; remove one on the Routes page"))?;
        clear(patch, route);
        patch.values[Route::Source.of(route)] = source.index() as f32;
        patch.values[Route::Target.of(route)] = target.as_target();
        give_amount(patch, route);
    }
    Ok(())
}

/// Gives a route that has none an amount that is heard at once, and is neither loud nor wild.
pub(super) fn give_amount(patch: &mut Patch, route: usize) {
    let (amount, Some(target)) = (Route::Amount.of(route), patch.values.target(route)) else { return };
    if patch.values[amount] == 0.0 {
        let size = match target.kind() {
            Kind::Number(scale) if matches!(scale.unit, Unit::Semitones | Unit::Decibels) => 0.02,
            Kind::Whole(_) => 0.34,
            _ => 0.2,
        };
        patch.values[amount] = if target.kind().position(patch.values[target]) + size > 1.0 { -size } else { size };
    }
}

pub(super) fn clear(patch: &mut Patch, route: usize) {
    FIELDS.iter().for_each(|field| patch.reset(field.of(route)));
}

/// The value that a route takes its target to, with its sources at their top.
pub fn reach(patch: &Patch, route: usize, target: Param) -> f32 {
    target.kind().at(target.kind().position(patch.values[target]) + patch.values[Route::Amount.of(route)])
}

/// Such as "wheel takes Filter cutoff from 2 kHz to 7.96 kHz".
pub fn describe(patch: &Patch, route: usize) -> Option<String> {
    let (_, target) = patch.values.routes().find(|(other, _)| *other == route)?;
    let (from, to) = (patch.display(target), target.kind().display(reach(patch, route, target)));
    let curve = match patch.values[Route::Curve.of(route)] {
        0.0 => "",
        ..0.0 => ", mostly at first",
        _ => ", mostly at the end",
    };
    Some(format!("{} takes {} from {from} to {to}{curve}", patch.display(Route::Source.of(route)), target.title()))
}
