//! The pages that edit the sound: sliders, the table of routes, bars and the order of the effects.

mod bars;
mod cards;
mod drawing;
pub mod menus;
mod order;
pub mod pictures;
mod routes;
mod sliders;

use anyhow::Result;
use ratatui::layout::Rect;

pub use self::bars::place_of;
use super::context::Context;
use super::keyboard::bindings::Action;
use super::next::{ADJUST, Act, Hints, Item, Next, Rows, SELECT};
use super::page::{Cursor, Page};
use super::slider;
use super::widgets::pen::Pen;
use crate::app::bars::{BARS, Bar, Chart};
use crate::app::{self, App, Edit};
use crate::choice::Choice;
use crate::formats::mappings::Target;
use crate::patch::{EffectKind, Effects, Kind, Organ, Param, ROUTES, Route, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Row {
    Param(Param),
    Route(usize),
    Bar(Bar),
    /// In the order of the effects.
    Effect(EffectKind),
}

impl Row {
    /// Empty for a page that is not about the sound.
    fn all(app: &App, page: Page) -> Vec<Self> {
        let bars = |chart| (0..BARS).map(move |index| Self::Bar(Bar { chart, index }));
        match page {
            Page::Routes => (0..ROUTES).map(Self::Route).collect(),
            Page::Order => app.patch().patterns().order.0.map(Self::Effect).to_vec(),
            _ if has_bars(page) => bars::charts(page).into_iter().flat_map(bars).collect(),
            _ => cards::on(app, page).into_iter().flat_map(|card| card.params).map(Self::Param).collect(),
        }
    }

    fn at(app: &App, at: Cursor) -> Option<Self> {
        Self::all(app, at.page).get(at.place).copied()
    }

    /// What its slider moves.
    fn param(self) -> Option<Param> {
        match self {
            Self::Param(param) => Some(param),
            Self::Route(route) => Some(Route::Amount.of(route)),
            Self::Bar(_) | Self::Effect(_) => None,
        }
    }
}

pub fn has_bars(page: Page) -> bool {
    !bars::charts(page).is_empty()
}

/// The row of a parameter, or the nearest that there is to one.
pub fn home_of(app: &App, param: Param) -> Cursor {
    match cards::home_of(param, app.patch().values.instrument()) {
        Some((page, _)) => {
            Cursor { page, place: Row::all(app, page).iter().position(|&row| row == Row::Param(param)).unwrap_or(0) }
        }
        None => Cursor { page: Page::Routes, place: param.instance() },
    }
}

#[derive(Default)]
pub struct SoundPages {
    /// The route that was last made on the selected slider.
    open_route: Option<usize>,
}

impl SoundPages {
    pub fn has_cards(page: Page) -> bool {
        !has_bars(page)
            && !matches!(
                page,
                Page::Routes
                    | Page::Order
                    | Page::Scenes
                    | Page::Zones
                    | Page::Song
                    | Page::Master
                    | Page::Midi
                    | Page::Setup
            )
    }

    /// What the slider in a row moves.
    pub fn param(app: &App, at: Cursor) -> Option<Param> {
        Row::at(app, at)?.param()
    }

    /// The route whose amount the arrows set, in place of the selected slider.
    pub fn routing(&self, app: &App, at: Cursor) -> Option<usize> {
        self.open_route.filter(|&route| {
            app.patch().values.target(route).is_some_and(|target| Row::at(app, at) == Some(Row::Param(target)))
        })
    }

    pub fn close_route(&mut self) {
        self.open_route = None;
    }

    /// The row that the keys edit: a route that was just made on a slider stands in for that slider.
    fn edited_row(&self, app: &App, at: Cursor) -> Option<Row> {
        self.routing(app, at).map(Row::Route).or_else(|| Row::at(app, at))
    }
}

impl Rows for SoundPages {
    fn count(&self, app: &App, page: Page) -> usize {
        Row::all(app, page).len()
    }

    fn act(&mut self, app: &mut App, at: Cursor, act: Act) -> Result<Next> {
        let was_routing = self.routing(app, at).is_some();
        if matches!(act, Act::Slide(_) | Act::Open | Act::Take(_)) {
            self.close_route();
        }
        let Some(row) = self.edited_row(app, at) else { return Ok(Next::Stay) };
        let edit = match (act, row, row.param()) {
            (Act::Adjust(steps, step), _, Some(param)) => Edit::Step(param, steps, step),
            (Act::Adjust(steps, step), Row::Bar(bar), _) => Edit::StepBar(bar, steps, step),
            (Act::Adjust(steps, _), ..) => {
                let to = at.place.saturating_add_signed(steps as isize).min(EffectKind::ALL.len() - 1);
                return app.request(Edit::SwapEffects(at.place, to)).map(|()| Next::Follow(to));
            }
            (Act::Slide(position), _, Some(param)) => {
                Edit::Slide(param, slider::gently(param.kind(), app.editor().edited().values[param], position))
            }
            (Act::Reset, Row::Param(param), _) => Edit::Reset(param),
            (Act::Reset, Row::Route(route), _) => {
                self.close_route();
                Edit::RemoveRoute(route)
            }
            (Act::Reset, Row::Bar(bar), _) => Edit::RemoveBar(bar),
            (Act::Reset, Row::Effect(_), _) => Edit::Reset(Effects::Order.into()),
            (Act::Open, ..) if was_routing => return Ok(Next::Stay),
            (Act::Open, Row::Param(param), _) => return Ok(menus::ask_for(param)),
            (Act::Open, Row::Route(route), _) => return Ok(menus::ask_about_route(app, route)),
            (Act::Open, Row::Bar(bar), _) => return Ok(menus::ask_for(bar.chart.param())),
            (Act::Open, Row::Effect(effect), _) => return Ok(effect.levels().next().map_or(Next::Stay, Next::Param)),
            (Act::Take(source), Row::Param(target), _) => {
                self.open_route =
                    Source::from_name(&source).and_then(|source| app::routes::between(app.patch(), source, target));
                return Ok(Next::Stay);
            }
            (Act::Select | Act::Slide(_) | Act::Take(_), ..) => return Ok(Next::Stay),
        };
        Next::after(app, edit)
    }

    fn target(&self, app: &App, at: Cursor) -> Option<Target> {
        let param = self.edited_row(app, at)?.param()?;
        // Nine faders are drawbars wherever there is an organ.
        let zone =
            app.scene().and(app.set_list()).map(|open| open.place().zone).filter(|_| Organ::place_of(param).is_none());
        Some(zone.map_or(Target::Param(param), |zone| Target::ZoneParam(zone, param)))
            .filter(|target| target.is_mappable())
    }

    fn describe(&self, cx: &Context, at: Cursor) -> Item {
        let patch = cx.app.patch();
        let (param, about) = match self.edited_row(cx.app, at) {
            Some(Row::Param(param)) => (param, param.help().into()),
            Some(Row::Route(route)) => {
                let [open, modulate] = [Action::Type, Action::Route].map(|action| cx.key_name(action));
                let how = || format!("{open} makes a route here, and so does {modulate} on any slider");
                (Route::Amount.of(route), app::routes::describe(patch, route).unwrap_or_else(how))
            }
            Some(Row::Bar(bar)) => (bar.chart.param(), bar.describe(patch)),
            Some(Row::Effect(_)) | None => {
                (Effects::Order.into(), "The sound goes through the effects from the top down".into())
            }
        };
        menus::item_of(cx.app, param).about(about)
    }

    fn hints(&self, cx: &Context) -> Hints {
        use Action::{Reset, Type};
        match Row::at(cx.app, cx.at) {
            _ if self.routing(cx.app, cx.at).is_some() => {
                vec![(ADJUST, "amount"), (&[Type], "done"), (&[Reset], "remove")]
            }
            Some(Row::Bar(Bar { chart: Chart::Harmonics(_), .. })) => {
                vec![(ADJUST, "choose"), (SELECT, "height"), (&[Type], "type")]
            }
            Some(Row::Bar(_)) => {
                vec![(ADJUST, "choose"), (SELECT, "height"), (&[Reset], "end here"), (&[Type], "type")]
            }
            Some(Row::Route(_)) => vec![(ADJUST, "amount"), (&[Type], "change"), (&[Reset], "remove")],
            Some(Row::Param(param)) => match (param.reach(), param.kind()) {
                (Some(_), _) => vec![(ADJUST, "adjust"), (&[Action::Route], "modulate")],
                (_, Kind::Number(_) | Kind::Whole(_)) => vec![(ADJUST, "adjust"), (&[Type], "type")],
                (_, Kind::Text(text)) if text.is_typed() => vec![(&[Type], "type")],
                _ => vec![(ADJUST, "adjust"), (&[Type], "list")],
            },
            Some(Row::Effect(_)) | None => {
                vec![(ADJUST, "earlier, later"), (&[Type], "open"), (&[Reset], "usual order")]
            }
        }
    }

    fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        match cx.at.page {
            Page::Routes => routes::draw(cx, pen, area),
            Page::Order => order::draw(cx, pen, area),
            page if has_bars(page) => bars::draw(cx, pen, area),
            _ => self.draw_cards(cx, pen, area, false),
        }
    }
}
