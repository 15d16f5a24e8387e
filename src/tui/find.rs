//! The list of everything: each parameter, setting, page and command.

use super::browser::saving;
use super::context::Context;
use super::editor::menus;
use super::keyboard::bindings::{GROUPS, Scope};
use super::next::{Item, Menu, Next, Pick};
use super::page::{Cursor, Page};
use super::panel::Panel;
use crate::app::App;
use crate::patch::Param;

struct Everything(Vec<Item>);

impl Menu for Everything {
    fn title(&self, _: &App) -> String {
        "Find a slider, a setting or a command".into()
    }

    fn items(&self, _: &App) -> (Vec<Item>, Option<Pick>) {
        (self.0.clone(), None)
    }

    fn covers_rows(&self) -> bool {
        false
    }
}

pub fn menu(cx: &Context, panel: &Panel) -> Next {
    let mut items =
        Vec::from_iter(Param::all().map(|param| menus::item_of(cx.app, param).leading_to(Next::Param(param))));
    for page in [Page::Setup, Page::Master, Page::Scenes, Page::Zones, Page::Song, Page::Midi] {
        let (rows, row) = (panel.rows(page), |place| Cursor { page, place });
        items.extend((0..rows.count(cx.app, page)).map(row).map(|at| rows.describe(cx, at).leading_to(Next::Row(at))));
    }
    items.extend(Page::all().map(|page| Item::value(format!("{} page", page.name())).leading_to(Next::Page(page))));
    items.extend(saving::LABELS.into_iter().enumerate().skip(1).map(|(field, label)| {
        let item = Item::value(label).group("preset").about("Of this preset, as the browser shows it");
        item.leading_to(saving::describe(cx.app, field))
    }));
    for (title, bindings) in GROUPS {
        for binding in bindings.iter().filter(|binding| matches!(binding.scope, Scope::Always | Scope::Playing)) {
            items.extend(binding.commands.iter().filter(|command| command.action.can_be_found()).map(|command| {
                let name = command.name[..1].to_uppercase() + &command.name[1..].replace('-', " ");
                let item = Item::value(name).detail(cx.key_for(command.action).unwrap_or_default());
                item.group(title).about(binding.help).leading_to(Next::Command(command.action))
            }));
        }
    }
    Next::menu(Everything(items))
}
