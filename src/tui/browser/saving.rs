//! The forms that save, rename and delete the playing preset.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::app::{App, Details, PresetRequest};
use crate::text::excerpt;
use crate::tui::next::{Form, Next};
use crate::tui::widgets::field::Field;

/// Only a preset that is saved already has the last.
pub const LABELS: [&str; 4] = ["Name", "Category", "Description", "Program"];
const PROGRAM: usize = 3;
/// The most set lists that a question names.
const MOST_NAMED: usize = 8;

pub fn save(app: &App) -> Next {
    match &app.entry().path {
        None => save_as(0),
        path => Next::form(Overwrite { details: Details::of(app.entry()), path: path.clone() }),
    }
}

pub fn save_as(first_field: usize) -> Next {
    Next::form(Describe { is_copy: true, first_field })
}

pub fn rename(app: &App, first_field: usize) -> Next {
    if_own(app, || Next::form(Describe { is_copy: false, first_field }))
}

/// Whichever form can change a detail of the playing preset, on that field.
pub fn describe(app: &App, field: usize) -> Next {
    if app.entry().is_in(app.folder()) { rename(app, field) } else { save_as(field % PROGRAM) }
}

pub fn delete(app: &App) -> Next {
    if_own(app, || Next::form(Delete { set_lists: app.lists_using_preset() }))
}

fn if_own(app: &App, form: impl FnOnce() -> Next) -> Next {
    if app.entry().is_in(app.folder()) {
        form()
    } else {
        Next::Inform(format!("\"{}\" is not one of your own presets; save it first", app.entry().name))
    }
}

struct Describe {
    /// Whether the details are those of a new preset.
    is_copy: bool,
    first_field: usize,
}

impl Form for Describe {
    fn title(&self, _: &App) -> String {
        if self.is_copy { "Save as" } else { "Rename" }.into()
    }

    fn texts(&self, app: &App) -> Vec<String> {
        let Details { name, category, description, .. } =
            if self.is_copy { app.details_for_a_copy() } else { Details::of(app.entry()) };
        let number = app.presets().programs().number(&name).map(|number| number.to_string()).unwrap_or_default();
        [name, category, description].into_iter().chain((!self.is_copy).then_some(number)).collect()
    }

    fn label(&self, field: usize) -> &'static str {
        LABELS[field]
    }

    fn note(&self, app: &App, field: usize) -> String {
        match field {
            0 => "Tab goes on to the category and the description".into(),
            1 => {
                let mut known =
                    Vec::from_iter(app.presets().catalog().entries.iter().map(|entry| excerpt(entry.category())));
                known.dedup();
                known.truncate(24);
                format!("{}, or a new one", known.join(", "))
            }
            2 => "Shown under the browser, and found by a search".into(),
            _ => "The MIDI program that picks this preset: 128 to a bank".into(),
        }
    }

    fn first_field(&self) -> usize {
        self.first_field
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next> {
        let stored = Details::of(app.entry());
        let details = Details {
            name: fields[0].or_stored(&stored.name),
            category: fields[1].or_stored(&stored.category).to_lowercase(),
            description: fields[2].or_stored(&stored.description),
            ..stored
        };
        details.check()?;
        if !self.is_copy {
            app.request(PresetRequest::Describe(details))?;
            let number = Some(fields[PROGRAM].text().trim())
                .filter(|typed| !fields[PROGRAM].is_untouched() && !typed.is_empty());
            let number = number.map(str::parse).transpose().ok().context("the program is a whole number")?;
            return number.map_or(Ok(Next::Stay), |number| Next::after(app, PresetRequest::Number(number)));
        }
        match app.presets().namesake(&details.name) {
            Some(taken) => Ok(Next::form(Overwrite {
                details: Details { name: taken.name.clone(), ..details },
                path: taken.path.clone(),
            })),
            None => Next::after(app, PresetRequest::Save { details, over: None }),
        }
    }
}

struct Overwrite {
    details: Details,
    /// `None` for a factory preset.
    path: Option<PathBuf>,
}

impl Form for Overwrite {
    fn title(&self, _: &App) -> String {
        "Overwrite".into()
    }

    fn note(&self, _: &App, _: usize) -> String {
        let then = if self.path.is_none() {
            "Deleting yours brings the factory preset back."
        } else {
            "The old version goes to the trash."
        };
        format!("Overwrite \"{}\"? {then} (y/n)", excerpt(&self.details.name))
    }

    fn submit(&self, app: &mut App, _: &[Field]) -> Result<Next> {
        Next::after(app, PresetRequest::Save { details: self.details.clone(), over: self.path.clone() })
    }
}

struct Delete {
    /// The titles of those that use the preset.
    set_lists: Vec<String>,
}

impl Form for Delete {
    fn title(&self, _: &App) -> String {
        "Delete".into()
    }

    fn note(&self, app: &App, _: usize) -> String {
        let titles =
            Vec::from_iter(self.set_lists.iter().take(MOST_NAMED).map(|title| format!("\"{}\"", excerpt(title))));
        let users = match self.set_lists.len() {
            0 => String::new(),
            1 => format!(" The set list {} uses it.", titles[0]),
            2..=MOST_NAMED => format!(" These set lists use it: {}.", titles.join(", ")),
            all => format!(" {all} set lists use it, among them {}.", titles.join(", ")),
        };
        format!("Move \"{}\" to the trash?{users} (y/n)", excerpt(&app.entry().name))
    }

    fn submit(&self, app: &mut App, _: &[Field]) -> Result<Next> {
        Next::after(app, PresetRequest::Delete)
    }
}
