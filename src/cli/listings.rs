//! The subcommands that list things, and `import`.

use std::fmt::Write;
use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::devices::{audio, midi, stderr};
use crate::dsp::builtin::BUILTINS;
use crate::library::catalog::Scanner;
use crate::library::{self, Folder};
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

pub fn devices() -> String {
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
    text
}

/// One bad file does not stop the others.
pub fn import(folder: &Folder, files: &[PathBuf], frame_size: Option<usize>) -> Result<()> {
    let mut failed = 0;
    for path in files {
        match library::import::import(folder, path, frame_size) {
            Ok(table) => {
                let (frames, verb) = (&table.frames, if table.was_there { "already there" } else { "imported" });
                let shape = format!(
                    "{} of {} samples ({})",
                    count(frames.count(), "frame"),
                    frames.size,
                    frames.notes.join("; ")
                );
                super::print(
                    &(printable(&format!("{}: {shape}; {verb} as \"{}\"", path.display(), table.name)) + "\n"),
                )?;
            }
            Err(error) if files.len() == 1 => return Err(error),
            Err(error) => {
                stderr::say(&format!("{error:#}"));
                failed += 1;
            }
        }
    }
    if failed > 0 {
        bail!("{failed} of {} were not imported", count(files.len(), "file"));
    }
    Ok(())
}
