//! Which source moves which parameter.

use crate::choice::Choice;
use crate::dsp::lanes::*;
use crate::patch::{
    Kind, LFOS, Lfo, LfoMode, LfoShape, Param, Polarity, ROUTES, Reach, Repeat, Route, Scale, Source, Taper, Values,
};

pub const SOURCES: usize = Source::ALL.len();

/// The settings of the modulation that cannot glide.
#[derive(Clone, Copy, PartialEq)]
pub struct Routing {
    pub lfos: [LfoSwitches; LFOS],
    pub matrix: Matrix,
    /// The sources that any route listens to, whatever it reaches.
    heard: [bool; SOURCES],
}

#[derive(Clone, Copy, PartialEq)]
pub struct LfoSwitches {
    pub shape: LfoShape,
    pub polarity: Polarity,
    pub is_shared: bool,
    pub once: bool,
}

impl Routing {
    pub fn new(values: &Values, reach: Reach) -> Self {
        let lfos = std::array::from_fn(|lfo| {
            // Each note has its own single run.
            let once = values.choice::<Repeat>(Lfo::Repeat.of(lfo)) == Repeat::Once;
            let is_shared = !once && values.choice::<LfoMode>(Lfo::Mode.of(lfo)) == LfoMode::Shared;
            LfoSwitches {
                shape: values.choice(Lfo::Shape.of(lfo)),
                polarity: values.choice(Lfo::Polarity.of(lfo)),
                is_shared,
                once,
            }
        });
        let mut heard = [false; SOURCES];
        for (route, _) in values.routes() {
            for field in [Route::Source, Route::Via] {
                heard[values.choice::<Source>(field.of(route)) as usize] = true;
            }
        }
        Self { lfos, matrix: Matrix::new(values, reach), heard }
    }

    #[inline(always)]
    pub fn hears(&self, source: Source) -> bool {
        self.heard[source as usize]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Connection {
    pub source: Source,
    pub via: Source,
    pub amount: Param,
    pub curve: Param,
    /// Its place among the matrix's targets.
    pub slot: usize,
}

/// The routes in use that reach either the voices or what they share.
#[derive(Clone, Copy, PartialEq)]
pub struct Matrix {
    connections: [Option<Connection>; ROUTES],
    targets: [Option<Param>; ROUTES],
    slots: [Option<u8>; Param::COUNT],
}

impl Matrix {
    fn new(values: &Values, reach: Reach) -> Self {
        let mut matrix = Self { connections: [None; ROUTES], targets: [None; ROUTES], slots: [None; Param::COUNT] };
        let in_use = (0..ROUTES).filter_map(|route| {
            let source: Source = values.choice(Route::Source.of(route));
            let target = values.target(route).filter(|target| target.reach() == Some(reach))?;
            (source != Source::None).then_some((route, source, target))
        });
        for (index, (route, source, target)) in in_use.enumerate() {
            let free = matrix.targets().count() as u8;
            let slot = usize::from(*matrix.slots[target.index()].get_or_insert(free));
            matrix.targets[slot] = Some(target);
            let (via, amount) = (values.choice(Route::Via.of(route)), Route::Amount.of(route));
            matrix.connections[index] = Some(Connection { source, via, amount, curve: Route::Curve.of(route), slot });
        }
        matrix
    }

    pub fn is_empty(&self) -> bool {
        self.connections[0].is_none()
    }

    pub fn connections(&self) -> impl Iterator<Item = &Connection> {
        self.connections.iter().map_while(Option::as_ref)
    }

    /// In the order of their slots.
    pub fn targets(&self) -> impl Iterator<Item = Param> {
        self.targets.iter().map_while(|target| *target)
    }

    #[inline(always)]
    pub fn slot(&self, param: Param) -> Option<usize> {
        self.slots[param.index()].map(|slot| usize::from(slot).min(ROUTES - 1))
    }
}

/// A source as a route's curve has it. Zero and both ends stay where they are.
#[inline(always)]
pub fn curved<S: Simd>(source: V<S>, curve: f32) -> V<S> {
    if curve == 0.0 {
        return source;
    }
    let (source, first_slope) = (source.max(-1.0).min(1.0), exp2(splat(source.simd, -4.0 * curve)));
    source * first_slope / (first_slope - 1.0).mul_add(source.abs(), 1.0)
}

/// A parameter's value after its slider has moved by `travel`, a share of its length.
#[inline(always)]
pub fn displace<S: Simd>(param: Param, value: f32, travel: V<S>) -> V<S> {
    let Kind::Number(scale @ Scale { min, max, taper, .. }) = param.kind() else { return splat(travel.simd, value) };
    let moved = match taper {
        Taper::Linear => travel.mul_add(max - min, value),
        Taper::Log => exp2(travel * (max / min).log2()) * value,
        Taper::Quartic => {
            let position = (travel + scale.position(value)).max(0.0);
            (position * position) * (position * position) * *max
        }
    };
    moved.max(*min).min(*max)
}
