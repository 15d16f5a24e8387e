//! Enums whose variants have names that people type and files store.

/// A closed set of named options.
pub trait Choice: Copy + PartialEq + 'static {
    const ALL: &'static [Self];
    const NAMES: &'static [&'static str];

    fn index(self) -> usize;

    fn name(self) -> &'static str {
        Self::NAMES[self.index()]
    }

    fn from_name(name: &str) -> Option<Self> {
        let name = name.trim();
        let index = Self::NAMES.iter().position(|known| known.eq_ignore_ascii_case(name))?;
        Some(Self::ALL[index])
    }
}

/// Moves an index around a list of `len` items.
pub fn wrap(index: usize, steps: isize, len: usize) -> usize {
    (index as isize + steps).rem_euclid(len.max(1) as isize) as usize
}

/// Declares an enum together with its names. The first variant is the default.
macro_rules! choices {
    ($(#[$meta:meta])* $name:ident { $first:ident = $first_text:literal $(, $variant:ident = $text:literal)* $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub enum $name { #[default] $first, $($variant),* }

        impl $crate::choice::Choice for $name {
            const ALL: &'static [Self] = &[Self::$first, $(Self::$variant),*];
            const NAMES: &'static [&'static str] = &[$first_text, $($text),*];

            fn index(self) -> usize {
                self as usize
            }
        }
    };
}
pub(crate) use choices;
