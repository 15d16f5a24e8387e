//! The organ's parameters. This file is part of `patch::table`.

use super::Section;
use crate::choice::choices;
use crate::patch::param::Param;
use crate::patch::section::*;
use crate::patch::spec::*;
use crate::patch::unit::Unit::Count;

pub const DRAWBARS: usize = 9;
const DRAWBAR: Kind = whole(0, 8, Count);

choices! { Percussion { Off = "off", Second = "second", Third = "third" } }
choices! { PercussionDecay { Fast = "fast", Slow = "slow" } }
choices! { ScannerMode { Off = "off", V1 = "v1", V2 = "v2", V3 = "v3", C1 = "c1", C2 = "c2", C3 = "c3" } }

section! { Organ from Organ, routes reach drawbars_and_numbers {
    Bar1: "bar1", "16'", DRAWBAR, 8.0, "The octave below; type nine digits such as 888000000 to set all";
    Bar2: "bar2", "5 1/3'", DRAWBAR, 8.0, "The fifth above; each step of a drawbar is 3 dB";
    Bar3: "bar3", "8'", DRAWBAR, 8.0, "The note itself";
    Bar4: "bar4", "4'", DRAWBAR, 0.0, "One octave up";
    Bar5: "bar5", "2 2/3'", DRAWBAR, 0.0, "An octave and a fifth up";
    Bar6: "bar6", "2'", DRAWBAR, 0.0, "Two octaves up";
    Bar7: "bar7", "1 3/5'", DRAWBAR, 0.0, "Two octaves and a third up";
    Bar8: "bar8", "1 1/3'", DRAWBAR, 0.0, "Two octaves and a fifth up";
    Bar9: "bar9", "1'", DRAWBAR, 0.0, "Three octaves up";
    Percussion: "percussion", "Percussion", Kind::choice::<Percussion>(), 0.0, "A harmonic that pings on the first key of a phrase, and silences the 1'";
    PercussionDecay: "percussion_decay", "Perc. decay", Kind::choice::<PercussionDecay>(), 0.0, "The percussion dies in one second, or in four";
    PercussionLevel: "percussion_level", "Perc. level", SHARE, 0.6, "How loud the percussion is";
    Vibrato: "vibrato", "Vibrato", Kind::choice::<ScannerMode>(), 0.0, "The scanner's three depths of vibrato, or of chorus";
    Click: "click", "Key click", SHARE, 0.5, "How sharply the contacts under a key close";
    Leakage: "leakage", "Leakage", SHARE, 0.2, "How much is heard of wheels that were not asked for";
    Overdrive: "overdrive", "Overdrive", SHARE, 0.0, "The tube amplifier, which the swell pedal drives";
}}

fn drawbars_and_numbers(_: usize, kind: &Kind) -> Option<Reach> {
    matches!(kind, Kind::Number(_) | Kind::Whole(_)).then_some(Reach::Shared)
}

impl Organ {
    /// Counts from zero, at the 16'.
    pub const fn drawbar(index: usize) -> Param {
        Param::at(Self::Bar1.of(0).index() + index)
    }

    /// Which drawbar a parameter is.
    pub fn place_of(param: Param) -> Option<usize> {
        (0..DRAWBARS).find(|&index| param == Self::drawbar(index))
    }
}
