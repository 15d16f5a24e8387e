//! The parameters of the tine and the reed piano. This file is part of `patch::table`.

use super::Section;
use crate::patch::param::Param;
use crate::patch::section::*;
use crate::patch::spec::*;
use crate::patch::unit::Unit::Ratio;

section! { Electric from Electric, routes reach voice_numbers {
    Voicing: "voicing", "Voicing", SHARE, 0.4, "Moves a tine towards its octave, or makes a reed hollow";
    Bark: "bark", "Bark", SHARE, 0.5, "How near the pickup is, and so how much a hard note growls";
    Hammer: "hammer", "Hammer", SHARE, 0.5, "From a soft tip to a hard one, which makes the bell ring";
    Decay: "decay", "Decay", log(0.1, 3.0, Ratio), 1.0, "How long a note rings, against the usual";
    Thump: "thump", "Thump", SHARE, 0.3, "The noise of the hammer";
    ReleaseNoise: "release_noise", "Rel. noise", SHARE, 0.3, "The noise of the damper";
}}
