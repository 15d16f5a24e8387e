//! Keeps the generated parts of the manual current. `UPDATE_DOCS=1 cargo test` rewrites them.

use std::fmt::Write;
use std::fs;

use super::listings::range;
use crate::choice::Choice;
use crate::devices::keys::Keymap;
use crate::dsp::builtin::BUILTINS;
use crate::formats::settings::NoteMap;
use crate::patch::{Param, Patch, Reach, Section};
use crate::tui::bindings::{Bindings, GROUPS};

const MARK: &str = "<!-- The rest of this page is generated: UPDATE_DOCS=1 cargo test -->\n";

fn check(page: &str, generated: &str) {
    let path = format!("{}/docs/{page}", env!("CARGO_MANIFEST_DIR"));
    let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (written, stored) = text.split_once(MARK).unwrap();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, format!("{written}{MARK}{generated}")).unwrap();
    } else {
        assert!(stored == generated, "docs/{page} is out of date; run UPDATE_DOCS=1 cargo test");
    }
}

#[test]
fn the_parameter_reference_is_current() {
    let (defaults, mut text) = (Patch::default(), String::new());
    for (index, first) in Section::ALL.iter().enumerate().filter(|(_, section)| section.instance() == 0) {
        let others = Section::ALL[index + 1..].iter().take_while(|section| section.instance() > 0);
        let kin: Vec<_> = std::iter::once(first).chain(others).collect();
        let mut names: Vec<_> = kin.iter().map(|section| format!("`{}`", section.name())).collect();
        if let [first, _, _, .., last] = &names[..] {
            names = vec![format!("{first} to {last}")];
        }
        _ = writeln!(
            text,
            "\n## {}\n\n| key | range | default | routes | what it does |\n|---|---|---|---|---|",
            names.join(", ")
        );
        for (field, param) in first.params().enumerate() {
            let differing = kin
                .iter()
                .filter_map(|section| section.params().nth(field))
                .filter(|&other| other.default() != param.default());
            let exceptions =
                differing.map(|other: Param| format!("; `{}` {}", other.section().name(), defaults.display(other)));
            let default = defaults.display(param) + &exceptions.collect::<String>();
            let reach = param.reach().map_or("", |reach| if reach == Reach::Voice { "each voice" } else { "shared" });
            _ = writeln!(text, "| `{}` | {} | {default} | {reach} | {} |", param.key(), range(param), param.help());
        }
    }
    _ = writeln!(text, "\n## Built-in waves\n\n| name | along its position |\n|---|---|");
    BUILTINS.iter().for_each(|builtin| _ = writeln!(text, "| `{}` | {} |", builtin.name, builtin.about));
    check("parameters.md", &text);
}

#[test]
fn the_table_of_keys_is_current() {
    let mut text = String::new();
    for (title, bindings) in GROUPS {
        _ = writeln!(text, "\n| {title} | | In the settings |\n|---|---|---|");
        for binding in bindings {
            let [keys, home_row] = [NoteMap::Tracker, NoteMap::HomeRow]
                .map(|map| Bindings::standard(map).label(binding, &Keymap::default()));
            let other = if keys == home_row { String::new() } else { format!(" (home-row map: `{home_row}`)") };
            let names: Vec<_> = binding.commands.iter().map(|command| format!("`{}`", command.name)).collect();
            let keys = if keys.contains('`') { format!("` {keys} `") } else { keys };
            _ = writeln!(text, "| `{keys}` | {}{other} | {} |", binding.help, names.join(", "));
        }
    }
    check("playing.md", &text);
}
