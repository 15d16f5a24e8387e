//! The parts of a patch that cannot glide: what is connected to what.
//!
//! When the wiring changes under held notes, the voices play on in both and fade across.

use crate::dsp::lanes::*;
use crate::patch::{
    Combine, Filter, FilterMode, Kind, LFOS, Lfo, LfoMode, LfoShape, Mix, OSCILLATORS, Osc, Param, Polarity, ROUTES,
    Reach, Route, Scale, Source, SubWave, Switch, Taper, Values,
};

#[derive(Clone, Copy, PartialEq)]
pub struct Wiring {
    pub unison: [usize; OSCILLATORS],
    pub combine: Combine,
    pub raw: bool,
    pub sub_wave: SubWave,
    pub filter: FilterMode,
    /// CC74 moves the brightness where it has neither a filter nor a route to move.
    pub cc74_tilts: bool,
    pub lfos: [LfoWiring; LFOS],
    pub matrix: Matrix,
}

#[derive(Clone, Copy, PartialEq)]
pub struct LfoWiring {
    pub shape: LfoShape,
    pub polarity: Polarity,
    pub mode: LfoMode,
}

impl Wiring {
    pub fn new(values: &Values) -> Self {
        let (filter, matrix) = (values.choice(Filter::Mode), Matrix::new(values, Reach::Voice));
        let cc74_routed =
            [matrix, Matrix::new(values, Reach::Effects)].iter().any(|matrix| matrix.listens_to(Source::Brightness));
        Self {
            unison: std::array::from_fn(|osc| values[Osc::Unison.of(osc)] as usize),
            combine: values.choice(Mix::Combine),
            raw: values.choice::<Switch>(Mix::Raw) == Switch::On,
            sub_wave: values.choice(Mix::SubWave),
            filter,
            cc74_tilts: filter == FilterMode::Off && !cc74_routed,
            lfos: std::array::from_fn(|lfo| LfoWiring {
                shape: values.choice(Lfo::Shape.of(lfo)),
                polarity: values.choice(Lfo::Polarity.of(lfo)),
                mode: values.choice(Lfo::Mode.of(lfo)),
            }),
            matrix,
        }
    }

    pub fn is_stereo(&self) -> bool {
        self.unison.iter().any(|&copies| copies > 1)
    }

    /// Whether each oscillator is one copy that minds its own business.
    pub fn is_plain(&self) -> bool {
        !self.is_stereo() && self.combine == Combine::Mix
    }

    /// Whether the voices make frequencies that their tables do not hold.
    pub fn is_nonlinear(&self) -> bool {
        self.combine != Combine::Mix || self.filter == FilterMode::Ladder
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Connection {
    pub source: Source,
    pub via: Source,
    pub amount: Param,
    /// Its place among the matrix's targets.
    pub slot: usize,
}

/// The routes in use that reach either the voices or the effects.
#[derive(Clone, Copy, PartialEq)]
pub struct Matrix {
    connections: [Option<Connection>; ROUTES],
    targets: [Option<Param>; ROUTES],
    slots: [Option<u8>; Param::COUNT],
}

impl Matrix {
    pub fn new(values: &Values, reach: Reach) -> Self {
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
            matrix.connections[index] = Some(Connection { source, via, amount, slot });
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
        self.slots[param.index()].map(|slot| usize::from(slot) % ROUTES)
    }

    pub fn listens_to(&self, source: Source) -> bool {
        self.connections().any(|connection| connection.source == source || connection.via == source)
    }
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
