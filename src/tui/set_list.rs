//! The pages of the set list: its songs and scenes, the playing scene's zones, and the playing song's files.

pub mod forms;
mod menus;
mod picture;
mod scenes;
mod song;
mod zones;

use anyhow::Result;

pub use self::scenes::ScenesPage;
pub use self::song::SongPage;
pub use self::zones::ZonesPage;
use super::next::Next;
use super::page::{Cursor, Page};
use crate::app::{App, ListRequest};

/// Adds one more of what is selected: a zone, a song or a file, and elsewhere a scene.
pub fn add(app: &mut App, at: Option<Cursor>) -> Next {
    let scene = Next::Request(ListRequest::AddScene.into());
    match at {
        Some(Cursor { page: Page::Zones | Page::Song, .. }) if app.scene().is_none() => {
            enter_a_scene(app).map_or_else(|error| Next::Warn(vec![format!("{error:#}")]), |()| Next::Stay)
        }
        Some(Cursor { page: Page::Zones, .. }) => Next::Request(ListRequest::AddZone.into()),
        Some(Cursor { page: Page::Song, .. }) => Next::menu(menus::SongFile::Track(None)),
        Some(Cursor { page: Page::Scenes, place }) => ScenesPage::copy_song(app, place).unwrap_or(scene),
        _ => scene,
    }
}

/// With no scene to edit, the playing sound becomes one.
pub fn enter_a_scene(app: &mut App) -> Result<()> {
    if app.scene().is_none() {
        app.request(ListRequest::AddScene)?;
        app.request(ListRequest::Enter(app.set_list().map_or(0, |open| open.place().scene)))?;
    }
    Ok(())
}
