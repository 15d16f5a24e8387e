//! The subcommands that list things, and `import`.

use std::fmt::Write;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use crate::devices::{audio, midi, stderr};
use crate::dsp::builtin::BUILTINS;
use crate::library::Folder;
use crate::library::catalog::Scanner;
use crate::library::import::{Imported, Importer, Pack};
use crate::patch::{Kind, Param, Patch, Text};
use crate::text::{count, printable};

/// Piped, it gives one name a line. A preset's place in that list is its MIDI program number.
pub fn presets(folder: &Folder) -> String {
    let mut scanner = Scanner::new(folder);
    scanner.scan();
    let (catalog, mut text) = (scanner.catalog(), String::new());
    catalog.problems.iter().for_each(|problem| stderr::say(problem));
    let for_a_person = std::io::stdout().is_terminal();
    for (number, entry) in catalog.entries.iter().enumerate() {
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
    let settings = folder.map(|folder| crate::library::settings::load(folder, &mut Vec::new())).unwrap_or_default();
    section("For a bug report", Ok(super::report::lines(settings.audio).iter().map(|line| printable(line)).collect()));
    text
}

/// One bad file does not stop the others.
pub fn import(folder: &Folder, paths: &[PathBuf], frame_size: Option<usize>) -> Result<()> {
    let (mut importer, mut tally) = (Importer::new(folder, frame_size), Tally::default());
    for path in paths {
        let outcome = match Pack::open(path) {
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

#[derive(Clone, Copy, Default)]
struct Tally {
    tried: usize,
    failed: usize,
}

impl Tally {
    fn report(&mut self, source: &Path, outcome: Result<Imported>) -> Result<()> {
        self.tried += 1;
        match outcome {
            Ok(Imported { name, frames, was_there }) => say(&format!(
                "{}: {} of {} samples ({}); {} as \"{name}\"",
                source.display(),
                count(frames.count(), "frame"),
                frames.size,
                frames.notes.join("; "),
                if was_there { "already there" } else { "imported" }
            )),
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
