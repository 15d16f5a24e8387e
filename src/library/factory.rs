//! The presets and themes that are built into the binary.

use std::sync::{Arc, LazyLock};

use include_dir::{Dir, File, include_dir};

use super::entry::{Entry, sort};
use super::files::has_extension;
use crate::formats::preset;
use crate::formats::theme::{self, Theme};

static PRESETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/presets");
static THEMES: Dir = include_dir!("$CARGO_MANIFEST_DIR/themes");

/// What a first start opens on.
pub const FIRST_PRESET: &str = "Aurora";
const FIRST_THEME: &str = "midnight.toml";

/// In the browser's order.
pub fn presets() -> &'static [Entry] {
    static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
        let mut entries: Vec<_> = preset_files().map(entry).collect();
        sort(&mut entries);
        entries
    });
    &ENTRIES
}

/// By its name in any letter case, without parsing the others. Each file names itself on its second line.
pub fn preset(name: &str) -> Option<Entry> {
    let line = format!("name = \"{name}\"");
    let names_it = |file: &&File| {
        file.contents_utf8()
            .and_then(|text| text.lines().nth(1))
            .is_some_and(|second| second.eq_ignore_ascii_case(&line))
    };
    preset_files().find(names_it).map(entry)
}

fn preset_files() -> impl Iterator<Item = &'static File<'static>> {
    PRESETS.files().chain(PRESETS.dirs().flat_map(Dir::files)).filter(|file| has_extension(file.path(), &["toml"]))
}

fn entry(file: &File) -> Entry {
    let parsed = preset::parse(file.contents()).unwrap_or_else(|error| panic!("{}: {error}", file.path().display()));
    debug_assert_eq!(parsed.warnings, [], "{}", file.path().display());
    Entry { name: parsed.value.name.clone(), preset: Arc::new(parsed.value), path: None }
}

/// The default comes first.
pub fn themes() -> Vec<Theme> {
    let mut files: Vec<_> = THEMES.files().filter(|file| has_extension(file.path(), &["toml"])).collect();
    files.sort_by_key(|file| (!file.path().ends_with(FIRST_THEME), file.path()));
    let theme = |file: &File| {
        let parsed = theme::parse(file.contents(), &Theme::default())
            .unwrap_or_else(|error| panic!("{}: {error}", file.path().display()));
        debug_assert_eq!(parsed.warnings, [], "{}", file.path().display());
        parsed.value
    };
    files.into_iter().map(theme).collect()
}
