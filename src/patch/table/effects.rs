//! The table's part for the effects.

use super::Section;
use crate::dsp::effects::{delay, flanger, reverb};
use crate::patch::options::*;
use crate::patch::param::Param;
use crate::patch::section::*;
use crate::patch::spec::*;
use crate::patch::unit::Unit::{Decibels, Fraction, Hertz, Ratio, Seconds, Semitones};

const BOOST: Kind = linear(-18.0, 18.0, Decibels);

section! { Effects from Effects, routes reach shared_numbers {
    Order: "order", "Order", Kind::Text(Text::Order), 0.0, "Effects by name, first to last; those left out keep their places";
}}

section! { Wah from Wah, routes reach shared_numbers {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all wah";
    Frequency: "frequency", "Frequency", log(100.0, 4000.0, Hertz), 350.0, "Where the peak rests; route a pedal here to work it by foot";
    Sweep: "sweep", "Sweep", linear(-60.0, 60.0, Semitones), 42.0, "How far loud playing can move the peak";
    Resonance: "resonance", "Resonance", SHARE, 0.5, "How sharp the peak is";
    Release: "release", "Release", log(0.01, 1.0, Seconds), 0.08, "How slowly the peak goes back";
}}

section! { Compressor from Compressor, routes reach shared_numbers {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all compressed";
    Threshold: "threshold", "Threshold", linear(-60.0, 0.0, Decibels), -24.0, "Peaks above this level are turned down";
    Ratio: "ratio", "Ratio", log(1.0, 20.0, Ratio), 4.0, "How many decibels in make one decibel out";
    Attack: "attack", "Attack", log(0.001, 0.2, Seconds), 0.01, "How slowly it turns down";
    Release: "release", "Release", log(0.02, 2.0, Seconds), 0.15, "How slowly it comes back up";
    Makeup: "makeup", "Make-up", linear(0.0, 24.0, Decibels), 6.0, "Gain after the compression";
}}

section! { Eq from Eq, routes reach shared_numbers {
    Low: "low", "Low", BOOST, 0.0, "Lifts or cuts all below its frequency";
    LowFrequency: "low_frequency", "Low freq.", log(30.0, 1000.0, Hertz), 200.0, "Where the low shelf has half its gain";
    Mid: "mid", "Mid", BOOST, 0.0, "Lifts or cuts around its frequency";
    MidFrequency: "mid_frequency", "Mid freq.", log(100.0, 10_000.0, Hertz), 1000.0, "The centre of the bell";
    MidWidth: "mid_width", "Mid width", linear(2.0, 48.0, Semitones), 18.0, "How wide the bell is at half its gain";
    High: "high", "High", BOOST, 0.0, "Lifts or cuts all above its frequency";
    HighFrequency: "high_frequency", "High freq.", log(1000.0, 16_000.0, Hertz), 4000.0, "Where the high shelf has half its gain";
}}

section! { Phaser from Phaser, routes reach shared_numbers {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to the deepest notches";
    Rate: "rate", "Rate", log(0.02, 10.0, Hertz), 0.4, "How fast the notches sweep";
    Depth: "depth", "Depth", SHARE, 0.6, "How far they sweep, up to two octaves each way";
    Frequency: "frequency", "Frequency", log(100.0, 5000.0, Hertz), 900.0, "Where the middle notch is, halfway through the sweep";
    Feedback: "feedback", "Feedback", linear(-0.9, 0.9, Fraction), 0.3, "Sharpens the peaks between the notches";
}}

section! { Flanger from Flanger, routes reach shared_numbers {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to the deepest notches";
    Rate: "rate", "Rate", log(0.02, 10.0, Hertz), 0.2, "How fast the delay sweeps";
    Depth: "depth", "Depth", SHARE, 0.7, "How far it sweeps";
    Time: "time", "Time", log(0.0003, flanger::LONGEST_SECONDS, Seconds), 0.002, "The delay, halfway through the sweep";
    Feedback: "feedback", "Feedback", linear(-0.95, 0.95, Fraction), 0.5, "Makes it ring; below 0 it sounds hollow";
}}

section! { Ensemble from Ensemble, routes reach shared_numbers {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all ensemble, as in a string machine";
    Rate: "rate", "Rate", log(0.2, 2.0, Hertz), 0.63, "The slow sway; a shimmer goes about ten times as fast";
    Depth: "depth", "Depth", SHARE, 0.6, "How far the three copies sway";
}}

section! { Tremolo from Tremolo, routes reach shared_numbers {
    Depth: "depth", "Depth", SHARE, 0.0, "How far the level dips";
    Rate: "rate", "Rate", log(0.1, 20.0, Hertz), 5.0, "Speed while sync is off";
    Sync: "sync", "Sync", Kind::choice::<Division>(), 0.0, "One cycle as a note length, in step with the beat";
    Edge: "edge", "Edge", SHARE, 0.0, "From a sine to nearly a square";
    Pan: "pan", "Auto-pan", SHARE, 0.0, "From both sides together to one after the other";
}}

section! { Rotary from Rotary, routes reach numbers_and_speed {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all rotary speaker";
    Speed: "speed", "Speed", Kind::choice::<RotorSpeed>(), 1.0, "The horn takes a second to follow, and the drum five";
    Control: "control", "Control", Kind::choice::<RotaryControl>(), 0.0, "What swaps slow and fast; the pedal then holds no notes";
    Balance: "balance", "Balance", SIGNED_SHARE, 0.0, "From the drum alone to the horn alone";
    Depth: "depth", "Depth", SHARE, 0.7, "How close the microphones are, and so how much the level throbs";
    Spread: "spread", "Spread", SHARE, 0.6, "From both microphones in one place to opposite sides";
    Cabinet: "cabinet", "Cabinet", SHARE, 0.5, "How much the walls of the cabinet reflect";
}}

section! { Drive from Drive, routes reach shared_numbers {
    Amount: "amount", "Amount", SHARE, 0.0, "Distortion of all voices together";
    Character: "character", "Character", Kind::choice::<Character>(), 0.0, "Soft clipping, a tube's even harmonics, a wavefolder, or fewer bits";
    Rate: "rate", "Crush rate", log(500.0, 48_000.0, Hertz), 12_000.0, "The sample rate that crush comes down to";
}}

section! { Chorus from Chorus, routes reach shared_numbers {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all chorus";
    Rate: "rate", "Rate", log(0.05, 10.0, Hertz), 0.6, "How fast the copies sway";
    Depth: "depth", "Depth", SHARE, 0.5, "How far the copies sway";
}}

section! { Delay from Delay, routes reach shared_numbers {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all echoes";
    Time: "time", "Time", log(0.01, delay::LONGEST_SECONDS, Seconds), 0.375, "Time between echoes while sync is off";
    Sync: "sync", "Sync", Kind::choice::<Division>(), 0.0, "Time between echoes as a note length, halved until it fits 3 s";
    Feedback: "feedback", "Feedback", linear(0.0, 0.95, Fraction), 0.35, "How much of each echo comes round again";
    Tone: "tone", "Tone", log(200.0, 20_000.0, Hertz), 6000.0, "Each echo loses what is above this";
    Bounce: "bounce", "Bounce", SHARE, 0.0, "From echoes in place to ping-pong";
}}

section! { Reverb from Reverb, routes reach shared_numbers {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all reverb";
    Decay: "decay", "Decay", log(0.2, 30.0, Seconds), 2.5, "Time for the tail to fall by 60 dB";
    Size: "size", "Size", SHARE, 0.6, "From a small room to a hall";
    Damping: "damping", "Damping", SHARE, 0.4, "How much sooner the treble dies";
    Predelay: "predelay", "Pre-delay", time(reverb::LONGEST_PREDELAY_SECONDS), 0.01, "Gap before the reverb begins";
}}

section! { Output from Output, routes reach shared_numbers {
    Level: "level", "Level", linear(-60.0, 24.0, Decibels), 0.0, "Loudness of the preset, before the limiter";
    Width: "width", "Width", linear(0.0, 2.0, Fraction), 1.0, "Stereo width: 0 is mono, and above 100 % is wider than life";
}}

fn numbers_and_speed(field: usize, kind: &Kind) -> Option<Reach> {
    shared_numbers(field, kind).or((field == Rotary::Speed as usize).then_some(Reach::Shared))
}
