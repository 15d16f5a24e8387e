//! The menus and the form that give a parameter its value, and that make a route.

use anyhow::Result;

use super::Row;
use crate::app::{App, Edit, Subject, routes};
use crate::choice::Choice;
use crate::dsp::builtin::BUILTINS;
use crate::engine::description::Appearance;
use crate::patch::{Kind, MACROS, Macro, Param, ROUTES, Route, Section, Source, Text};
use crate::tui::keyboard::bindings::Action;
use crate::tui::next::{Act, Form, Item, Menu, Next, Pick};
use crate::tui::page::Cursor;
use crate::tui::widgets::field::Field;

pub fn ask_for(param: Param) -> Next {
    match param.kind() {
        Kind::Choice(_)
        | Kind::Target
        | Kind::Text(Text::Wave | Text::Preset | Text::SampleFile | Text::SamplePreset) => Next::menu(Values(param)),
        _ => Next::form(Value(param)),
    }
}

pub fn ask_for_source(app: &App, at: Cursor) -> Next {
    match Row::at(app, at) {
        Some(Row::Param(param)) if param.reach().is_some() => Next::menu(Sources(param)),
        Some(Row::Route(route)) => ask_for(Route::Source.of(route)),
        _ => Next::Inform("No route can move this".into()),
    }
}

/// Asks for what a route still lacks, or else which of its parts to change.
pub fn ask_about_route(app: &App, route: usize) -> Next {
    let mut ends = [Route::Source, Route::Target].map(|field| field.of(route)).into_iter();
    ends.find(|&param| app.editor().edited().is_default(param)).map_or_else(|| Next::menu(Parts(route)), ask_for)
}

/// A parameter with its value, to be picked by its id.
pub fn item_of(app: &App, param: Param) -> Item {
    let detail = if app.idle(param).is_some() { "idle".into() } else { app.patch().display(param) };
    let name = match (0..MACROS).find(|&index| param == Macro::Value.of(index)) {
        Some(index) => format!("{} {}", param.title(), app.patch().text(Macro::Name.of(index))),
        None if let Appearance::Named(name, _) = app.appearance(param) => format!("{} {name}", param.title()),
        None => param.title(),
    };
    Item::new(name.trim_end(), Pick::Value(param.id())).detail(detail).group(param.id()).about(param.help())
}

pub fn presets(app: &App) -> impl Iterator<Item = Item> {
    app.presets().entries().map(|entry| {
        let item = Item::new(&entry.name, Pick::Value(entry.address(app.folder())));
        let item = item.detail(entry.category()).group(entry.category()).about(&entry.preset.description);
        Item { tags: entry.preset.tags.clone(), ..item }
    })
}

fn source(app: &App, source: Source) -> Item {
    let index = Source::MACROS.iter().position(|&other| other == source);
    let name = index.map_or("", |index| app.patch().text(Macro::Name.of(index)));
    Item::value(source.name()).detail(name).group(name).about(source.help())
}

/// A parameter that is typed.
struct Value(Param);

impl Form for Value {
    fn title(&self, _: &App) -> String {
        self.0.id()
    }

    fn texts(&self, app: &App) -> Vec<String> {
        vec![app.editor().edited().display(self.0)]
    }

    fn note(&self, app: &App, _: usize) -> String {
        let (Kind::Number(scale) | Kind::Whole(scale)) = self.0.kind() else { return self.0.help().into() };
        match scale.unit.symbol(app.editor().edited().values[self.0]) {
            "" => format!("From {}", scale.range()),
            symbol => format!("From {}; a bare number is in {symbol}", scale.range()),
        }
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next> {
        let text = fields[0].text().trim();
        let typed = match self.0.kind() {
            // What is shown is rounded, so taking it untouched would change the value.
            _ if fields[0].is_untouched() => return Ok(Next::Stay),
            Kind::Number(scale) | Kind::Whole(scale) => {
                scale.with_shown_unit(text, app.editor().edited().values[self.0])
            }
            _ => text.to_owned(),
        };
        Next::after(app, Edit::Type(self.0, typed))
    }
}

/// A parameter that is picked.
struct Values(Param);

impl Menu for Values {
    fn title(&self, _: &App) -> String {
        self.0.title()
    }

    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        let (param, patch) = (self.0, app.editor().edited());
        let wave = |name: &String| match BUILTINS.iter().find(|builtin| builtin.name == name) {
            Some(builtin) => Item::value(name).about(builtin.about),
            None => Item::value(name).detail("yours"),
        };
        let items = match param.kind() {
            Kind::Choice(names) if *names == Source::NAMES => Source::ALL.iter().map(|&one| source(app, one)).collect(),
            Kind::Choice(names) => names.iter().map(|name| Item::value(name).about(param.help())).collect(),
            Kind::Target => std::iter::once(Item::value("none"))
                .chain(Param::targets().map(|target| item_of(app, target)))
                .collect(),
            Kind::Text(Text::Preset) => {
                std::iter::once(Item::new("none", Pick::Value(String::new()))).chain(presets(app)).collect()
            }
            Kind::Text(Text::Wave) => app.options(param).iter().map(wave).collect(),
            _ => app.options(param).iter().map(Item::value).collect(),
        };
        let is_unchosen = param.section() == Section::Sample && patch.is_default(param);
        (items, (!is_unchosen).then(|| Pick::Value(patch.display(param))))
    }

    fn subject(&self) -> Option<Subject> {
        Some(Subject::Param(self.0))
    }

    /// The source of a new route leads on to its target.
    fn take(&self, app: &mut App, pick: &Pick) -> Result<Next> {
        app.request(pick.request(Subject::Param(self.0)))?;
        let route = (0..ROUTES).find(|&route| self.0 == Route::Source.of(route) && !app.patch().is_default(self.0));
        Ok(route
            .map(|route| Route::Target.of(route))
            .filter(|&target| app.patch().is_default(target))
            .map_or(Next::Stay, ask_for))
    }

    fn takes_any_text(&self) -> bool {
        true
    }

    fn concerns_sound(&self) -> bool {
        true
    }
}

/// What is to move a parameter.
struct Sources(Param);

impl Menu for Sources {
    fn title(&self, _: &App) -> String {
        format!("What moves {}?", self.0.title())
    }

    /// It opens on a source that moves the parameter already.
    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        let patch = app.editor().edited();
        let amount = |one| routes::between(patch, one, self.0).map(|route| patch.display(Route::Amount.of(route)));
        let mut sources = Source::ALL.iter().copied().filter(|&one| one != Source::None);
        let items = sources.clone().map(|one| amount(one).into_iter().fold(source(app, one), Item::detail)).collect();
        (items, sources.find(|&one| amount(one).is_some()).map(|one| Pick::Value(one.name().into())))
    }

    fn subject(&self) -> Option<Subject> {
        Some(Subject::Source(self.0))
    }

    fn take(&self, app: &mut App, pick: &Pick) -> Result<Next> {
        app.request(pick.request(Subject::Source(self.0)))?;
        Ok(Next::Act(Act::Take(pick.value().unwrap_or_default())))
    }

    fn concerns_sound(&self) -> bool {
        true
    }
}

/// Which part of a route to change.
struct Parts(usize);

impl Menu for Parts {
    fn title(&self, _: &App) -> String {
        format!("Route {}", self.0 + 1)
    }

    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        let item = |part: Param| {
            Item::value(part.label()).detail(app.patch().display(part)).about(part.help()).leading_to(ask_for(part))
        };
        let remove = Item::value("Remove").about("Frees this route").leading_to(Next::Command(Action::Reset));
        (routes::FIELDS.map(|field| item(field.of(self.0))).into_iter().chain([remove]).collect(), None)
    }

    fn concerns_sound(&self) -> bool {
        true
    }
}
