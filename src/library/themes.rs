//! The built-in themes and the user's own.

use super::{Folder, factory, files};
use crate::formats::TEXT_LIMIT;
use crate::formats::theme::{self, Theme};
use crate::text::printable;

/// The default comes first. A user's theme takes the place of a built-in one with the same name.
pub fn load(folder: &Folder, warnings: &mut Vec<String>) -> Vec<Theme> {
    let mut themes = factory::themes();
    let base = themes[0].clone();
    for path in files::list(&folder.themes(), &["toml"]) {
        match files::load_noting(&path, TEXT_LIMIT, warnings, |bytes| theme::parse(bytes, &base)) {
            Ok(theme) => {
                let name = printable(&if theme.name.is_empty() { files::stem(&path) } else { theme.name });
                match position(&themes, &name) {
                    Some(index) => themes[index].colours = theme.colours,
                    None => themes.push(Theme { name, ..theme }),
                }
            }
            Err(error) => warnings.push(format!("{error:#}")),
        }
    }
    themes
}

pub fn position(themes: &[Theme], name: &str) -> Option<usize> {
    themes.iter().position(|theme| theme.name.to_lowercase() == name.to_lowercase())
}
