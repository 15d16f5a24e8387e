//! How the sections of the table are declared.

use super::spec::Kind;

/// Where modulation of a parameter takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Voice,
    /// In what all voices have in common: the effects, the arpeggiator, an instrument's body.
    Shared,
}

/// Says where routes reach a field, given its place in its section. `None` if they cannot move it.
pub(super) type Routing = fn(usize, &Kind) -> Option<Reach>;

pub(super) fn voice_numbers(_: usize, kind: &Kind) -> Option<Reach> {
    matches!(kind, Kind::Number(_)).then_some(Reach::Voice)
}

pub(super) fn shared_numbers(_: usize, kind: &Kind) -> Option<Reach> {
    matches!(kind, Kind::Number(_)).then_some(Reach::Shared)
}

pub(super) fn nothing(_: usize, _: &Kind) -> Option<Reach> {
    None
}

/// Declares a kind of section, and what routes reach in it. Each row is: key, label, kind, default, help.
macro_rules! section {
    ($name:ident from $first:ident, routes reach $routing:path {
        $($field:ident: $key:literal, $label:literal, $kind:expr, $default:expr, $help:literal;)+
    }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(dead_code, reason = "some fields are only ever reached through the table")]
        pub enum $name { $($field),+ }

        impl $name {
            pub(in crate::patch) const SPECS: &[Spec] =
                &[$(Spec { key: $key, label: $label, kind: $kind, default: $default, help: $help }),+];
            pub(in crate::patch) const ROUTING: $crate::patch::section::Routing = $routing;

            /// This field in one of the sections of its kind, counting from zero.
            #[inline(always)]
            pub const fn of(self, instance: usize) -> Param {
                Param::at(const { Section::$first.start() } + instance * Self::SPECS.len() + self as usize)
            }
        }

        impl From<$name> for Param {
            #[inline(always)]
            fn from(field: $name) -> Self {
                field.of(0)
            }
        }
    };
}
pub(super) use section;

/// Declares `Section`. Each line is a kind of section, its title, and the sections of that kind with their names.
macro_rules! sections {
    ($($kind:ident $title:literal: $first:ident = $first_name:literal $(, $other:ident = $name:literal)*;)+) => {
        $crate::choice::choices! {
            /// The part of an id before the dot. Sections of one kind stand together.
            Section { $($first = $first_name, $($other = $name,)*)+ }
        }

        impl Section {
            /// The parameters of this kind of section, and the first section of that kind.
            pub(super) const fn kind(self) -> (&'static [Spec], Self) {
                match self { $(Self::$first $(| Self::$other)* => ($kind::SPECS, Self::$first),)+ }
            }

            pub(super) fn kind_title(self) -> &'static str {
                match self { $(Self::$first $(| Self::$other)* => $title,)+ }
            }

            pub(super) fn routing(self) -> $crate::patch::section::Routing {
                match self { $(Self::$first $(| Self::$other)* => $kind::ROUTING,)+ }
            }
        }
    };
}
pub(super) use sections;
