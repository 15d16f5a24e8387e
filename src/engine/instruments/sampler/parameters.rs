//! The sampler's parameters. This file is part of `patch::table`.

use super::Section;
use crate::patch::param::Param;
use crate::patch::section::*;
use crate::patch::spec::*;

section! { Sample from Sample, routes reach voice_numbers {
    File: "file", "File", Kind::Text(Text::SampleFile), 0.0, "A SoundFont, an SFZ file or a sound file: its name, or a path";
    Preset: "preset", "Preset", Kind::Text(Text::SamplePreset), 0.0, "A SoundFont's instrument, by name or as bank:program; else its first";
    Attack: "attack", "Attack", SIGNED_SHARE, 0.0, "Shortens the instrument's own attack, or adds up to 4 s";
    Release: "release", "Release", SIGNED_SHARE, 0.0, "Shortens the instrument's own release, or adds up to 8 s";
}}
