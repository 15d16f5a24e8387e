//! The sampled instruments that there are: in the user's `samples/`, and in the system's usual folders.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow};

use super::entry::Entry;
use super::files::Stamp;
use super::samples::sfz;
use super::{Folder, files};
use crate::choice::Choice;
use crate::formats::preset::Preset;
use crate::formats::sample;
use crate::formats::soundfont::{self, SoundFont};
use crate::patch::{Instrument, InstrumentKind, Output, Patch, Sample};
use crate::text::{printable, suggestion};

const INSTRUMENTS: [&str; 3] = ["sf2", "sf3", "sfz"];
/// Brings a usual font near the loudness of the factory's presets.
const LEVEL_DB: f32 = 6.0;

/// All that the browser and the pickers offer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fonts {
    /// What `sample.file` can be.
    pub names: Vec<String>,
    /// Each instrument as a preset, with its font or folder as its category.
    pub entries: Vec<Entry>,
}

pub fn has_sample_extension(path: &Path) -> bool {
    files::has_extension(path, &INSTRUMENTS) || files::has_extension(path, &sample::EXTENSIONS)
}

fn system_folders() -> Vec<PathBuf> {
    if let Some(paths) = std::env::var_os("KEYWAVE_FONTS") {
        return std::env::split_paths(&paths).filter(|path| !path.as_os_str().is_empty()).collect();
    }
    let (shared, own): (&[&str], _) = if cfg!(windows) {
        (&["C:\\soundfonts"], "soundfonts")
    } else if cfg!(target_os = "macos") {
        (&["/Library/Audio/Sounds/Banks"], "Library/Audio/Sounds/Banks")
    } else {
        (
            &[
                "/usr/share/sounds/sf2",
                "/usr/share/sounds/sf3",
                "/usr/share/sounds/sfz",
                "/usr/share/soundfonts",
                "/usr/local/share/soundfonts",
            ],
            ".local/share/soundfonts",
        )
    };
    let home = directories::BaseDirs::new().map(|dirs| dirs.home_dir().join(own));
    home.into_iter().chain(shared.iter().map(PathBuf::from)).collect()
}

/// The user's come first. Sound files count only at the top, since deeper ones belong to some SFZ file.
fn paths(folder: &Folder) -> Vec<PathBuf> {
    let top = fs::read_dir(folder.samples()).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut loose = Vec::from_iter(
        top.filter(|path| files::has_extension(path, &sample::EXTENSIONS) && !files::stem(path).starts_with('.')),
    );
    loose.sort();
    let system = system_folders().into_iter().flat_map(|folder| files::list(&folder, &INSTRUMENTS));
    files::list(&folder.samples(), &INSTRUMENTS).into_iter().chain(loose).chain(system).collect()
}

fn named<'a>(paths: &'a [PathBuf], name: &str) -> Option<&'a PathBuf> {
    let is = |part: Option<&std::ffi::OsStr>| {
        part.is_some_and(|part| part.to_string_lossy().to_lowercase() == name.to_lowercase())
    };
    // Of several with one name, the one nearest the top keeps it.
    let first = paths.iter().filter(|path| is(path.file_name()) || is(path.file_stem()));
    first.reduce(|best, other| {
        if best.parent().zip(other.parent()).is_some_and(|(best, other)| best != other && best.starts_with(other)) {
            other
        } else {
            best
        }
    })
}

/// The file that a name or a path from `base` stands for.
pub fn locate(folder: &Folder, name: &str, base: Option<&Path>) -> Result<PathBuf> {
    let base = base.map_or_else(|| folder.presets(), Path::to_owned);
    let direct = [base.join(name), base.join(name.replace('\\', "/")), folder.samples().join(name)];
    direct.into_iter().find(|path| path.is_file()).map_or_else(
        || {
            let paths = paths(folder);
            let hint = || suggestion(name, paths.iter().map(|path| files::stem(path)));
            named(&paths, name)
                .cloned()
                .ok_or_else(|| anyhow!("the sampled instrument \"{}\" is missing{}", printable(name), hint()))
        },
        Ok,
    )
}

/// Makes a path that is relative to `base` hold from anywhere. Names are left as they are.
pub fn anchor(name: &str, base: &Path) -> String {
    if base.join(name).is_file() { base.join(name).to_string_lossy().into_owned() } else { name.to_owned() }
}

pub fn open(path: &Path) -> Result<SoundFont> {
    let mut file = File::open(path).map_err(|error| anyhow!("cannot read {}: {error}", path.display()))?;
    SoundFont::open(&mut file).map_err(|problem| anyhow!(files::describe(path, &problem)))
}

/// What `sample.preset` calls each of a font's presets: its name, unless that would find another.
pub fn spellings(font: &SoundFont) -> Vec<String> {
    let mut seen = HashSet::new();
    let spell = |preset: &soundfont::Preset| {
        let is_clear = seen.insert(preset.name.to_lowercase()) && preset.name.contains(char::is_alphabetic);
        if is_clear { preset.name.clone() } else { format!("{}:{}", preset.bank, preset.program) }
    };
    font.presets.iter().map(spell).collect()
}

/// The font for a backing file when none is named: the system's choice, or else the largest General MIDI one.
pub fn general_midi(folder: &Folder) -> Option<PathBuf> {
    let paths = paths(folder);
    let is_general = |path: &&PathBuf| {
        open(path).is_ok_and(|font| font.presets.iter().filter(|preset| preset.bank == 0).count() >= 128)
    };
    let fonts = paths.iter().filter(|path| files::has_extension(path, &soundfont::EXTENSIONS)).filter(is_general);
    fonts
        .max_by_key(|path| (files::stem(path).starts_with("default"), files::stamp(path).map(|(_, size)| size)))
        .cloned()
}

/// A font that does not open is still listed, so that choosing it says why.
pub fn scan(folder: &Folder) -> Fonts {
    scan_where(folder, |_| true, &sfz::fragments(paths(folder).iter()))
}

/// Changes whenever a scan would.
pub fn stamps(folder: &Folder) -> Vec<(Stamp, PathBuf)> {
    paths(folder).into_iter().map(|path| (files::stamp(&path), path)).collect()
}

/// Opens only the SoundFonts whose stems are `wanted`. A file that is `hidden` keeps its name from any other.
fn scan_where(folder: &Folder, wanted: impl Fn(&str) -> bool, hidden: &HashSet<PathBuf>) -> Fonts {
    let (all, mut fonts, mut seen, mut names) = (paths(folder), Fonts::default(), HashSet::new(), HashSet::new());
    // A font and the links to it count once, under its own name.
    let (links, files): (Vec<_>, Vec<_>) = all.iter().partition(|path| path.is_symlink());
    for path in files.into_iter().chain(links).filter(|path| fs::canonicalize(path).is_ok_and(|real| seen.insert(real)))
    {
        let (stem, within) = (files::stem(path), path.strip_prefix(folder.samples()).ok());
        let file = if named(&all, &stem) == Some(path) {
            stem.clone()
        } else {
            within.unwrap_or(path).to_string_lossy().into_owned()
        };
        let is_shown = hidden.is_empty() || fs::canonicalize(path).is_ok_and(|real| !hidden.contains(&real));
        let font =
            (wanted(&stem) && files::has_extension(path, &soundfont::EXTENSIONS)).then(|| open(path).ok()).flatten();
        let (shelf, instruments) = if let Some(font) = font {
            let names = font.presets.iter().map(|preset| {
                (preset.name.clone(), format!("Bank {}, program {} of {stem}", preset.bank, preset.program))
            });
            (stem.clone(), names.zip(spellings(&font)).collect())
        } else {
            let library = within.and_then(Path::parent).and_then(|folders| folders.iter().next());
            let shelf = library.map_or("samples".into(), |name| name.to_string_lossy().into_owned());
            (shelf, vec![((stem, path.display().to_string()), String::new())])
        };
        for ((title, description), preset) in instruments {
            let numbered = (2..).map(|number| format!("{title} {number} ({shelf})"));
            let mut candidates =
                std::iter::once(format!("{title} ({shelf})")).chain(numbered).map(|name| printable(&name));
            let name = candidates.find(|name| names.insert(name.to_lowercase())).unwrap_or_default();
            let (category, patch) = (printable(&shelf.to_lowercase()), patch(&file, &preset));
            let preset = Preset { name: name.clone(), category, description, tags: "sampled".into(), patch };
            fonts.entries.extend(is_shown.then(|| Entry { name, preset: Arc::new(preset), path: None }));
        }
        fonts.names.extend(is_shown.then_some(file));
    }
    fonts.entries.sort_by_cached_key(|entry| entry.category().to_owned());
    fonts
}

fn patch(file: &str, preset: &str) -> Patch {
    let mut patch = Patch::default();
    (patch.values[Instrument::Kind], patch.values[Output::Level]) = (InstrumentKind::Sample.index() as f32, LEVEL_DB);
    patch.set_text(Sample::File, file);
    patch.set_text(Sample::Preset, preset);
    patch
}

/// One instrument by the name that the browser has for it, which ends with its font's.
pub fn entry(folder: &Folder, name: &str) -> Option<Entry> {
    let name = name.to_lowercase();
    let is_its_font = |stem: &str| name.ends_with(&format!("({})", printable(stem).to_lowercase()));
    let entries = name.ends_with(')').then(|| scan_where(folder, is_its_font, &HashSet::new()).entries)?;
    entries.into_iter().find(|entry| entry.name.to_lowercase() == name)
}
