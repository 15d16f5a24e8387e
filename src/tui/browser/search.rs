//! A search of the presets, whose best match plays as the text is typed.

use crate::app::{App, ListRequest, Listing, PresetRequest};
use crate::devices::keys::{KeyCode, Stroke};
use crate::tui::widgets::field::Field;

pub struct Search {
    field: Field,
    /// The text that the listing was made for.
    query: String,
    listing: Listing,
    /// What was playing when it opened.
    preset: String,
    scene: Option<usize>,
}

fn matches(app: &App, query: &str) -> Listing {
    Listing::new(app.presets(), query, &app.settings().favourites, app.entry())
}

impl Search {
    pub fn new(app: &App) -> Self {
        let (field, query) = Default::default();
        Self { field, query, listing: matches(app, ""), preset: app.entry().name.clone(), scene: app.scene_index() }
    }

    pub fn field(&self) -> &Field {
        &self.field
    }

    pub fn listing(&self) -> &Listing {
        &self.listing
    }

    pub fn press(&mut self, app: &mut App, stroke: Stroke) {
        match stroke.code {
            KeyCode::Up => self.step(app, -1),
            KeyCode::Down => self.step(app, 1),
            KeyCode::Tab | KeyCode::BackTab => {}
            _ => {
                self.field.take(stroke);
                self.run(app);
            }
        }
    }

    pub fn paste(&mut self, app: &mut App, text: &str) {
        self.field.insert(text);
        self.run(app);
    }

    /// A match that was chosen with the arrows stays until the text changes.
    pub fn run(&mut self, app: &mut App) {
        let keeps_choice = self.query == self.field.text() && self.listing.selected() > Some(0);
        self.field.text().clone_into(&mut self.query);
        self.listing = matches(app, &self.query);
        let place = self.listing.selected().filter(|_| keeps_choice || !self.listing.is_ranked());
        play(app, self.listing.get(app.presets(), place.unwrap_or(0)).map(|entry| entry.name.clone()));
    }

    pub fn select_playing(&mut self, app: &App) {
        self.listing.select(app.presets(), app.entry());
    }

    pub fn go_back(self, app: &mut App) {
        match self.scene {
            Some(scene) if app.scene().is_none() => _ = app.request(ListRequest::Enter(scene)),
            Some(_) => {}
            None => play(app, Some(self.preset)),
        }
    }

    fn step(&self, app: &mut App, steps: i32) {
        play(app, self.listing.neighbour(app.presets(), steps).map(|entry| entry.name.clone()));
    }
}

/// A search passes over a zone's preset without meaning to leave the scene.
fn play(app: &mut App, name: Option<String>) {
    if let Some(name) = name.filter(|name| *name != app.entry().name) {
        _ = app.request(PresetRequest::Load(name));
    }
}
