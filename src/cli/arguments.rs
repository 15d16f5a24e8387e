//! Subcommands and flags. Once released, each keeps working.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};

use crate::choice::Choice;
use crate::devices::terminal;
use crate::engine::RATES;
use crate::formats::set_list::MOST_SCENES;
use crate::formats::settings::{A4_HZ, BUFFERS, Layout, NoteMap};
use crate::formats::wav::Depth;
use crate::formats::wavetable::FRAME_SIZES;
use crate::patch::{Kind, MasterSetting};

/// A synthesizer that you play live in a terminal. With no command, it plays.
#[derive(Parser)]
#[command(name = "keywave", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub live: Live,
}

#[derive(Subcommand)]
pub enum Command {
    /// Play a short piece on the piano, the tines, the organ and the synth
    Demo(Demo),
    /// Turn a MIDI file into a WAV file
    Render(Box<Render>),
    /// List the presets
    Presets,
    /// List the parameters and the built-in waves
    Params,
    /// List the audio outputs and MIDI inputs
    Devices,
    /// Pack a set list with every preset, table, sample, backing, chart and tuning that it uses into one file
    Export {
        /// A set list's name, or its file
        #[arg(value_name = "NAME|FILE")]
        set_list: String,
        /// The file to write, which must not exist [default: NAME.keywave]
        #[arg(short, long, value_name = "F.keywave")]
        output: Option<PathBuf>,
    },
    /// Copy wavetables, sampled notes, SoundFonts and exported set lists into your library
    Import {
        /// WAV, FLAC, AIFF, Surge .wt or .vitaltable files, folders or zip archives of them; Ogg, .sf2, .sf3 or .keywave files
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Samples in each frame, whatever the file says
        #[arg(long, value_name = "SAMPLES", value_parser = within(FRAME_SIZES))]
        frame_size: Option<usize>,
    },
    /// Print a script that completes commands and flags in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Default)]
#[command(next_help_heading = "Sound")]
pub struct SoundOptions {
    /// A preset's name, or its file
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<String>,
    /// A set list's name, or its file; "demo" is built in
    #[arg(long, value_name = "NAME|FILE", conflicts_with = "preset")]
    pub set_list: Option<String>,
    /// The scene of the set list to begin with, from 1
    #[arg(long, value_name = "N", requires = "set_list", value_parser = within(1..=MOST_SCENES))]
    pub scene: Option<usize>,
    /// The song of the set list to begin with: its number from 1, or its name
    #[arg(long, value_name = "N|NAME", requires = "set_list", conflicts_with = "scene")]
    pub song: Option<String>,
    /// Shift every note
    #[arg(long, value_name = "SEMITONES", allow_hyphen_values = true, value_parser = setting(MasterSetting::Transpose))]
    pub transpose: Option<f32>,
    /// The master volume
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = setting(MasterSetting::Volume))]
    pub volume: Option<f32>,
    /// Set a parameter, such as filter.cutoff=2kHz, in the preset or in every zone; may be repeated
    #[arg(long, value_name = "ID=VALUE")]
    pub set: Vec<String>,
    /// A Scala scale, a .tun file, or a built-in tuning such as meantone
    #[arg(long, value_name = "FILE|NAME")]
    pub tuning: Option<PathBuf>,
    /// A Scala keyboard map
    #[arg(long, value_name = "F.kbm")]
    pub keymap: Option<PathBuf>,
    /// Concert pitch [default: 440]
    #[arg(long, value_name = "HZ", value_parser = within(A4_HZ))]
    pub a4: Option<f32>,
    /// Play MIDI files as General MIDI, drums included, with this SoundFont
    #[arg(long, value_name = "NAME|FILE")]
    pub soundfont: Option<String>,
    /// Play a MIDI file's channel 10, which General MIDI keeps for drums
    #[arg(long)]
    pub drums: bool,
}

#[derive(Args)]
pub struct Demo {
    /// Record it too
    #[arg(long, value_name = "F.wav")]
    record: Option<PathBuf>,
    /// Play it with no screen
    #[arg(long)]
    headless: bool,
    /// The sound system; see `keywave devices`
    #[arg(long, value_name = "NAME")]
    host: Option<String>,
    /// The output, by its id or part of its name
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// The buffer size [default: 128]
    #[arg(long, value_name = "FRAMES", value_parser = within(BUFFERS))]
    buffer: Option<u32>,
}

impl From<Demo> for Live {
    fn from(Demo { record, headless, host, device, buffer }: Demo) -> Self {
        let headless = headless || !terminal::is_present();
        Self { is_demo: true, record, headless, host, device, buffer, ..Self::default() }
    }
}

#[derive(Args, Default)]
#[allow(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Live {
    /// It plays the built-in piece and ends, and the next start is as if it had not been.
    #[arg(skip)]
    pub is_demo: bool,
    /// Play a MIDI file, and play along
    #[arg(long, value_name = "F.mid")]
    pub play: Option<PathBuf>,
    /// Record the output from the start; an earlier take is kept under a numbered name
    #[arg(long, value_name = "F.wav")]
    pub record: Option<PathBuf>,
    /// Play from MIDI with no screen, until SIGINT or SIGTERM
    #[arg(long)]
    pub headless: bool,
    #[command(flatten)]
    pub sound: SoundOptions,

    /// The colours of the screen
    #[arg(long, value_name = "NAME", help_heading = "Screen and keys")]
    pub theme: Option<String>,
    /// Draw with plain ASCII only
    #[arg(long, help_heading = "Screen and keys")]
    pub ascii: bool,
    /// Your keyboard's layout
    #[arg(long, value_parser = choice::<Layout>(), ignore_case = true, help_heading = "Screen and keys")]
    pub layout: Option<Layout>,
    /// Which keys play notes
    #[arg(long, value_name = "MAP", value_parser = choice::<NoteMap>(), ignore_case = true, help_heading = "Screen and keys")]
    pub note_map: Option<NoteMap>,
    /// Play in a small window that sees keys being let go, for terminals that do not (Wayland, X11)
    #[arg(long, conflicts_with = "headless", help_heading = "Screen and keys")]
    pub key_window: bool,

    /// The sound system; see `keywave devices`
    #[arg(long, value_name = "NAME", help_heading = "Devices")]
    pub host: Option<String>,
    /// The output, by its id or part of its name
    #[arg(long, value_name = "NAME", help_heading = "Devices")]
    pub device: Option<String>,
    /// The sample rate [default: the output's own]
    #[arg(long, value_name = "HZ", value_parser = within(RATES), help_heading = "Devices")]
    pub rate: Option<u32>,
    /// The buffer size [default: 128]
    #[arg(long, value_name = "FRAMES", value_parser = within(BUFFERS), help_heading = "Devices")]
    pub buffer: Option<u32>,
    /// Connect only MIDI inputs with this in their name; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "Devices")]
    pub midi: Vec<String>,
    /// Listen only to this MIDI channel
    #[arg(long, value_name = "N", value_parser = within(1..=16u8), help_heading = "Devices")]
    pub channel: Option<u8>,
}

#[derive(Args)]
pub struct Render {
    /// The MIDI file
    #[arg(value_name = "IN.mid", required_unless_present = "backing")]
    pub input: Option<PathBuf>,
    /// The WAV file to write, or - for standard output
    #[arg(short, long, value_name = "OUT.wav")]
    pub output: PathBuf,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = within(RATES))]
    pub rate: u32,
    /// Frames rendered at a time; the sound is the same for any
    #[arg(long, value_name = "FRAMES", default_value_t = 1024, value_parser = within(1..=1_048_576usize))]
    pub block: usize,
    /// 32 is floating point; 16 is dithered
    #[arg(long, default_value = "32", value_parser = choice::<Depth>())]
    pub bits: Depth,
    /// Time after the file's end [default: until the sound dies, 30 at most]
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0..=3600.0f64))]
    pub tail: Option<f64>,
    /// Start the song's backing at time 0, with its count-in, and go on until it has ended
    #[arg(long, requires = "set_list")]
    pub backing: bool,
    /// Mix the click in
    #[arg(long)]
    pub click: bool,
    /// Say how much of a block's duration this computer needs to work it out
    #[arg(long)]
    pub timing: bool,
    #[command(flatten)]
    pub sound: SoundOptions,
}

fn within<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: FromStr + PartialOrd + Display + Clone,
{
    move |text| {
        text.parse()
            .ok()
            .filter(|value| range.contains(value))
            .ok_or_else(|| format!("expected {} to {}", range.start(), range.end()))
    }
}

fn setting(setting: MasterSetting) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| match (&setting.spec().kind, setting.spec().kind.parse(text)?) {
        (Kind::Number(scale) | Kind::Whole(scale), (_, Some(_))) => Err(format!("expected {}", scale.range())),
        (_, (value, _)) => Ok(value),
    }
}

fn choice<C: Choice + Default + Send + Sync>() -> impl TypedValueParser<Value = C> {
    PossibleValuesParser::new(C::NAMES).map(|name| C::from_name(&name).unwrap_or_default())
}
