//! The sampler's parameters. This file is part of `patch::table`.

use super::Section;
use crate::patch::param::Param;
use crate::patch::section::*;
use crate::patch::spec::*;
use crate::patch::unit::Unit;

section! { Sample from Sample, routes reach voice_numbers {
    File: "file", "File", Kind::Text(Text::SampleFile), 0.0, "A SoundFont, an SFZ file or a sound file: its name, or a path";
    Preset: "preset", "Preset", Kind::Text(Text::SamplePreset), 0.0, "One of a file's instruments, by name or as bank:program; else its first";
    Attack: "attack", "Attack", SIGNED_SHARE, 0.0, "Shortens the instrument's own attack, or adds up to 4 s";
    Release: "release", "Release", SIGNED_SHARE, 0.0, "Shortens the instrument's own release, or adds up to 8 s";
    Switch: "switch", "Keyswitch", whole(0, 64, Unit::Count), 0.0, "The keyswitch to begin with, counted from the lowest; 0 is the instrument's own";
    Control1: "control1", "Control 1", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control2: "control2", "Control 2", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control3: "control3", "Control 3", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control4: "control4", "Control 4", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control5: "control5", "Control 5", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control6: "control6", "Control 6", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control7: "control7", "Control 7", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control8: "control8", "Control 8", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control9: "control9", "Control 9", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control10: "control10", "Control 10", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control11: "control11", "Control 11", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control12: "control12", "Control 12", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control13: "control13", "Control 13", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control14: "control14", "Control 14", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control15: "control15", "Control 15", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control16: "control16", "Control 16", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control17: "control17", "Control 17", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control18: "control18", "Control 18", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control19: "control19", "Control 19", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control20: "control20", "Control 20", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control21: "control21", "Control 21", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control22: "control22", "Control 22", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control23: "control23", "Control 23", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
    Control24: "control24", "Control 24", SIGNED_SHARE, 0.0, "Moves a controller that the instrument names, down or up from where it stands";
}}

impl Sample {
    /// From zero.
    pub const fn control(index: usize) -> Param {
        Param::at(Self::Control1.of(0).index() + index)
    }
}
