//! The small file that says where in a set list to begin at the next start.

use super::Problem;
use super::document::{self, FORMAT, quote};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bookmark {
    /// The set list's path, or the name of a built-in one.
    pub set_list: String,
    /// From 0. `None` while a lone preset plays.
    pub scene: Option<usize>,
    /// The bar that the backing has reached, while it is running or paused.
    pub bar: Option<u32>,
    pub on_stage: bool,
    pub locked: bool,
    /// It stays true if keywave is killed or the power goes.
    pub running: bool,
}

pub fn parse(bytes: &[u8]) -> Result<Bookmark, Problem> {
    let mut bookmark = Bookmark::default();
    for entry in document::entries(bytes)? {
        let text = entry.text()?;
        match entry.id.as_str() {
            "set_list" => bookmark.set_list = text,
            "scene" => bookmark.scene = text.parse::<usize>().ok().and_then(|number| number.checked_sub(1)),
            "bar" => bookmark.bar = text.parse().ok(),
            "on_stage" => bookmark.on_stage = text == "true",
            "locked" => bookmark.locked = text == "true",
            "running" => bookmark.running = text == "true",
            _ => {}
        }
    }
    Ok(bookmark)
}

pub fn write(Bookmark { set_list, scene, bar, on_stage, locked, running }: &Bookmark) -> String {
    let (set_list, scene) = (quote(set_list), scene.map_or(0, |scene| scene + 1));
    let bar = bar.map(|bar| format!("bar = {bar}\n")).unwrap_or_default();
    format!(
        "format = {FORMAT}\nset_list = {set_list}\nscene = {scene}\n{bar}on_stage = {on_stage}\nlocked = {locked}\nrunning = {running}\n"
    )
}
