//! The presets and themes that are built into the binary.

use std::sync::{Arc, LazyLock};

use include_dir::{Dir, include_dir};

use super::catalog::{Entry, sort};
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
        let entry = |file: &include_dir::File| {
            let parsed =
                preset::parse(file.contents()).unwrap_or_else(|error| panic!("{}: {error}", file.path().display()));
            debug_assert_eq!(parsed.warnings, [], "{}", file.path().display());
            Entry { name: parsed.value.name.clone(), preset: Arc::new(parsed.value), path: None }
        };
        let mut entries: Vec<_> = PRESETS.files().chain(PRESETS.dirs().flat_map(Dir::files)).map(entry).collect();
        sort(&mut entries);
        entries
    });
    &ENTRIES
}

/// The default comes first.
pub fn themes() -> Vec<Theme> {
    let mut files: Vec<_> = THEMES.files().collect();
    files.sort_by_key(|file| (!file.path().ends_with(FIRST_THEME), file.path()));
    let theme = |file: &include_dir::File| {
        theme::parse(file.contents(), &Theme::default())
            .unwrap_or_else(|error| panic!("{}: {error}", file.path().display()))
    };
    files.into_iter().map(theme).collect()
}
