//! The subcommands that list things, `import` and `export`.

use std::fmt::Write;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use crate::devices::{audio, midi, stderr};
use crate::dsp::builtin::BUILTINS;
use crate::library::catalog::{self, Catalog};
use crate::library::import::{Contents, Imported, Importer, Pack};
use crate::library::set_lists::Stored;
use crate::library::{Folder, bundle, files, programs, set_lists, settings};
use crate::patch::{Kind, Param, Patch, Text, note_name};
use crate::text::{count, printable};

/// In the order of their MIDI program numbers. Piped, it gives one name a line.
pub fn presets(folder: &Folder) -> String {
    let (Catalog { mut entries, mut problems }, mut text) = (catalog::scan(folder), String::new());
    let programs = programs::of(folder, &entries, &mut problems);
    problems.iter().for_each(|problem| stderr::say(problem));
    entries.sort_by_key(|entry| programs.number(&entry.name).unwrap_or(usize::MAX));
    let for_a_person = std::io::stdout().is_terminal();
    for entry in &entries {
        let number = programs.number(&entry.name).map(|number| number.to_string()).unwrap_or_default();
        _ = if for_a_person {
            writeln!(
                text,
                "{number:>3} {:<8} {:<18} {}",
                printable(entry.category()),
                entry.name,
                printable(&entry.preset.description)
            )
        } else {
            writeln!(text, "{}", entry.name)
        };
    }
    text
}

/// What a parameter can be set to.
pub fn range(param: Param) -> String {
    match param.kind() {
        Kind::Number(scale) | Kind::Whole(scale) => scale.range(),
        Kind::Choice(names) => names.join(", "),
        Kind::Target => "a parameter's id, or none".into(),
        Kind::Text(Text::Wave) => "sine, triangle, saw, square, a table's name, or a path".into(),
        Kind::Text(Text::Points) => "a list of levels".into(),
        Kind::Text(Text::Rhythm) => "a row of steps".into(),
        Kind::Text(Text::Order) => "a list of effects".into(),
        Kind::Text(Text::SampleFile) => "a name or a path".into(),
        Kind::Text(Text::SamplePreset) => "a name, or bank:program".into(),
        Kind::Text(_) => "text".into(),
    }
}

pub fn params() -> String {
    let (defaults, mut text) = (Patch::default(), String::new());
    for param in Param::all() {
        _ = writeln!(text, "{:<20} {:<10} {}. [{}]", param.id(), defaults.display(param), param.help(), range(param));
    }
    _ = writeln!(text, "\nBuilt-in waves:");
    for builtin in BUILTINS {
        _ = writeln!(text, "  {:<10} {}", builtin.name, builtin.about);
    }
    text
}

pub fn devices(folder: Option<&Folder>) -> String {
    stderr::mute();
    let mut text = String::new();
    let mut section = |title: &str, lines: Result<Vec<String>, String>| {
        let lines = lines.unwrap_or_else(|why| vec![why]);
        _ = writeln!(text, "{title}:\n  {}", if lines.is_empty() { "none".into() } else { lines.join("\n  ") });
    };
    for host in audio::hosts() {
        let describe = |output: &audio::Output| format!("{:<24} {}", printable(&output.id), output.name);
        let outputs = audio::outputs(Some(&host)).map(|outputs| outputs.iter().map(describe).collect());
        section(&format!("Audio outputs ({host})"), outputs.map_err(|error| format!("{error:#}")));
    }
    section("MIDI inputs", midi::input_names());
    let settings = folder.map(|folder| settings::load(folder, &mut Vec::new())).unwrap_or_default();
    section("For a bug report", Ok(super::report::lines(settings.audio).iter().map(|line| printable(line)).collect()));
    text
}

pub fn export(folder: &Folder, wanted: &str, output: Option<PathBuf>) -> Result<String> {
    let mut warnings = Vec::new();
    let (stored, settings) = (set_lists::find(folder, wanted, &mut warnings)?, settings::load(folder, &mut warnings));
    let (bytes, packed) = bundle::export(folder, &stored, [settings.tuning, settings.keymap])?;
    let path = match output {
        Some(path) if path.exists() => bail!("{} exists already; choose another name", path.display()),
        Some(path) => files::replace(&path, &bytes).map(|()| path)?,
        None => files::create(".".as_ref(), &stored.title(&stored.list), bundle::EXTENSION, &bytes)?,
    };
    if set_lists::with_draft(folder, &stored, &mut warnings) != stored.list {
        warnings.push("the set list has unsaved edits, which are not in this file".into());
    }
    warnings.iter().for_each(|warning| stderr::say(warning));
    Ok(printable(&format!(
        "{}: {} and {}",
        path.display(),
        count(stored.list.scene_count(), "scene"),
        count(packed, "file")
    )) + "\n")
}

/// One bad file does not stop the others.
pub fn import(folder: &Folder, paths: &[PathBuf], frame_size: Option<usize>) -> Result<()> {
    let (mut importer, mut tally) = (Importer::new(folder, frame_size), Tally::default());
    for path in paths {
        let outcome = match Pack::open(path) {
            _ if bundle::is_bundle(path) => match bundle::import(folder, path) {
                Ok(Stored { list, .. }) => {
                    tally.tried += 1;
                    say(&format!(
                        "{}: {}; imported as the set list \"{}\"",
                        path.display(),
                        count(list.scene_count(), "scene"),
                        list.name
                    ))?;
                    continue;
                }
                Err(error) => Err(error),
            },
            _ if let Some(outcome) = importer.library(path) => outcome,
            Ok(Some(mut pack)) => {
                let before = tally;
                importer.pack(&mut pack).try_for_each(|(source, outcome)| tally.report(&source, outcome))?;
                let others = passed_over(&pack);
                if tally.tried > before.tried {
                    let tables = count(tally.tried - before.tried - (tally.failed - before.failed), "table");
                    say(&format!("{}: {tables}{others}", path.display()))?;
                    continue;
                }
                Err(anyhow!("{}: it holds no wavetables{others}", path.display()))
            }
            Ok(None) => importer.file(path),
            Err(error) => Err(error),
        };
        match outcome {
            Err(error) if paths.len() == 1 => return Err(error),
            outcome => tally.report(path, outcome)?,
        }
    }
    if tally.failed > 0 {
        bail!("{} of {} were not imported", tally.failed, count(tally.tried, "file"));
    }
    Ok(())
}

const MOST_NAMED: usize = 8;
const SAMPLER: &str = ", for sample.file; the browser lists it after the presets";

#[derive(Clone, Copy, Default)]
struct Tally {
    tried: usize,
    failed: usize,
}

impl Tally {
    fn report(&mut self, source: &Path, outcome: Result<Imported>) -> Result<()> {
        self.tried += 1;
        match outcome {
            Ok(Imported { name, contents, was_there }) => {
                let (what, way) = match contents {
                    Contents::Table(frames) => (
                        format!(
                            "{} of {} samples ({})",
                            count(frames.count(), "frame"),
                            frames.size,
                            frames.notes.join("; ")
                        ),
                        "",
                    ),
                    Contents::Sample(Some(pitch)) => {
                        (format!("a sampled note, {}", note_name(pitch.round() as i32)), SAMPLER)
                    }
                    Contents::Sample(None) => ("a recording with no one pitch".into(), SAMPLER),
                    Contents::Library(names) => {
                        let more = if names.len() > MOST_NAMED { ", …" } else { "" };
                        (
                            format!(
                                "{} ({}{more})",
                                count(names.len(), "SFZ instrument"),
                                names[..names.len().min(MOST_NAMED)].join(", ")
                            ),
                            "; the browser lists it after the presets",
                        )
                    }
                    Contents::Font(presets) => (format!("a SoundFont of {}", count(presets, "preset")), SAMPLER),
                };
                say(&format!(
                    "{}: {what}; {} as \"{name}\"{way}",
                    source.display(),
                    if was_there { "already there" } else { "imported" }
                ))
            }
            Err(error) => {
                stderr::say(&format!("{error:#}"));
                self.failed += 1;
                Ok(())
            }
        }
    }
}

fn passed_over(pack: &Pack) -> String {
    let kinds: Vec<_> = pack.passed_over.iter().map(|(kind, files)| format!("{files} {kind}")).collect();
    match pack.passed_over.values().sum() {
        0 => String::new(),
        files => format!("; {} passed over ({})", count(files, "other file"), kinds.join(", ")),
    }
}

fn say(line: &str) -> Result<()> {
    super::print(&(printable(line) + "\n"))
}
