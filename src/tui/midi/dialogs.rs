//! The menus and the form of the MIDI page.

use anyhow::Result;

use crate::app::{App, Request, Slot};
use crate::formats::mappings::Target;
use crate::tui::next::{Act, Form, Item, Menu, Next, Pick};
use crate::tui::widgets::field::Field;

/// With the one that the page is about now.
pub struct Inputs(pub Option<String>);

impl Menu for Inputs {
    fn title(&self, _: &App) -> String {
        "MIDI input".into()
    }

    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        (app.devices().connected().map(Item::value).collect(), self.0.clone().map(Pick::Value))
    }

    fn take(&self, _: &mut App, pick: &Pick) -> Result<Next> {
        Ok(Next::Act(Act::Take(pick.value().unwrap_or_default())))
    }
}

/// What a pedal or a pad is to do.
pub struct Commands;

impl Menu for Commands {
    fn title(&self, _: &App) -> String {
        "What is it to do?".into()
    }

    fn items(&self, _: &App) -> (Vec<Item>, Option<Pick>) {
        let item = |target: Target| {
            Item::value(target.to_string().replace(['-', '_', '.'], " "))
                .leading_to(Next::Request(Request::Learn(Some(target))))
        };
        (Target::others().map(item).collect(), None)
    }
}

pub struct MappingForm(pub Slot);

impl Form for MappingForm {
    fn title(&self, _: &App) -> String {
        self.0.controller.to_string()
    }

    fn texts(&self, app: &App) -> Vec<String> {
        vec![app.mapping(self.0).map(|mapping| mapping.to_string()).unwrap_or_default()]
    }

    fn note(&self, _: &App, _: usize) -> String {
        "After commas: a range such as 2kHz..200Hz, in either direction; \"channel 10\"; \
         14-bit; or an encoder's twos-complement, offset or sign-bit"
            .into()
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next> {
        // A range is shown rounded, so taking it untouched would change it.
        if fields[0].is_untouched() {
            return Ok(Next::Stay);
        }
        Next::after(app, Request::Map(self.0, Some(fields[0].text().trim().parse().map_err(anyhow::Error::msg)?)))
    }
}
