//! What each picker offers.

use super::folders::FileKind;
use super::{Item, Pick, Subject};
use crate::app::bindings::{Action, GROUPS, Scope};
use crate::app::pages::Page;
use crate::app::panel::PanelRow;
use crate::app::preset_files::Details;
use crate::app::{App, routes};
use crate::choice::Choice;
use crate::dsp::builtin::BUILTINS;
use crate::formats::mappings::Target;
use crate::library::set_lists;
use crate::patch::{Kind, MACROS, Macro, Param, Route, Section, Source, Text};

impl App {
    /// With what the subject has now.
    pub(in crate::app) fn items(&self, subject: &Subject) -> (Vec<Item>, Option<Pick>) {
        let (mut items, current) = match subject {
            Subject::Param(param) => {
                let is_unchosen = param.section() == Section::Sample && self.editor.edited().is_default(*param);
                (self.values_of(*param), (!is_unchosen).then(|| Pick::Value(self.editor.edited().display(*param))))
            }
            Subject::Source(target) => self.sources_for(*target),
            Subject::Route(route) => (self.parts_of(*route), None),
            Subject::Setting(setting) => {
                let (items, current) = self.setting_options(setting);
                (items, Some(current))
            }
            Subject::SetList => {
                let lists = set_lists::all(&self.folder)
                    .into_iter()
                    .map(|(title, address)| Item::new(title, Pick::Value(address)));
                let new = Item::new("New…", Pick::NewList).about("An empty set list");
                let current = self.gig.as_ref().map_or(Pick::Default, |gig| Pick::Value(gig.stored.address()));
                (std::iter::once(Item::new("none", Pick::Default)).chain(lists).chain([new]).collect(), Some(current))
            }
            Subject::ZonePreset => (self.presets().collect(), self.zone().map(|zone| Pick::Value(zone.preset.clone()))),
            Subject::ZoneDevice => {
                let (any, inputs) =
                    (Item::new("any", Pick::Value(String::new())), self.devices.connected().map(Item::value));
                (std::iter::once(any).chain(inputs).collect(), self.zone().map(|zone| Pick::Value(zone.device.clone())))
            }
            Subject::Input => (
                self.devices.connected().map(Item::value).collect(),
                self.midi_input().map(|name| Pick::Value(name.into())),
            ),
            Subject::Command => {
                let item =
                    |target: Target| Item::new(target.to_string().replace(['-', '_', '.'], " "), Pick::Learn(target));
                (Target::others().map(item).collect(), None)
            }
            Subject::Anything => (self.everything(), None),
        };
        // A value that no list has, such as a path, must be there to be kept.
        if let Some(Pick::Value(value)) = &current
            && !items.iter().any(|item| Some(&item.pick) == current.as_ref())
        {
            items.insert(0, Item::value(value));
        }
        if FileKind::of(subject).is_some() {
            let about = "Look for a file in any folder; typing or pasting a path does so too";
            items.push(Item::new("Browse…", Pick::Folder(self.browsed.clone())).about(about));
        }
        (items, current)
    }

    fn values_of(&self, param: Param) -> Vec<Item> {
        match param.kind() {
            Kind::Choice(names) if *names == Source::NAMES => {
                Source::ALL.iter().map(|&source| self.source(source)).collect()
            }
            Kind::Choice(names) => names.iter().map(|name| Item::value(name).about(param.help())).collect(),
            Kind::Target => {
                let targets = Param::targets().map(|target| self.param(target, Pick::Value(target.id())));
                std::iter::once(Item::value("none")).chain(targets).collect()
            }
            Kind::Text(Text::Preset) => {
                std::iter::once(Item::new("none", Pick::Value(String::new()))).chain(self.presets()).collect()
            }
            Kind::Text(Text::SampleFile | Text::SamplePreset) => self.options(param).iter().map(Item::value).collect(),
            _ => {
                let wave = |name: &String| match BUILTINS.iter().find(|builtin| builtin.name == name) {
                    Some(builtin) => Item::value(name).about(builtin.about),
                    None => Item::value(name).detail("yours"),
                };
                self.options(param).iter().map(wave).collect()
            }
        }
    }

    fn presets(&self) -> impl Iterator<Item = Item> {
        self.browser.entries().map(|entry| {
            let item = Item::new(&entry.name, Pick::Value(entry.address(&self.folder)));
            let item = item.detail(entry.category()).group(entry.category()).about(&entry.preset.description);
            Item { tags: entry.preset.tags.clone(), ..item }
        })
    }

    fn source(&self, source: Source) -> Item {
        let index = Source::MACROS.iter().position(|&other| other == source);
        let name = index.map_or("", |index| self.patch().text(Macro::Name.of(index)));
        Item::value(source.name()).detail(name).group(name).about(source.help())
    }

    /// It opens on a source that moves the target already.
    fn sources_for(&self, target: Param) -> (Vec<Item>, Option<Pick>) {
        let patch = self.editor.edited();
        let amount =
            |source| routes::between(patch, source, target).map(|route| patch.display(Route::Amount.of(route)));
        let sources = Source::ALL.iter().copied().filter(|&source| source != Source::None);
        let items = sources.clone().map(|source| match amount(source) {
            Some(amount) => self.source(source).detail(amount),
            None => self.source(source),
        });
        (
            items.collect(),
            sources.clone().find(|&source| amount(source).is_some()).map(|source| self.source(source).pick),
        )
    }

    fn parts_of(&self, route: usize) -> Vec<Item> {
        let parts = routes::FIELDS.map(|field| field.of(route));
        let parts = parts
            .map(|part| Item::new(part.label(), Pick::Ask(part)).detail(self.patch().display(part)).about(part.help()));
        parts.into_iter().chain([Item::new("Remove", Pick::Command(Action::Reset)).about("Frees this route")]).collect()
    }

    fn param(&self, param: Param, pick: Pick) -> Item {
        let detail = if self.idle(param).is_some() { "idle".into() } else { self.patch().display(param) };
        let name = match (0..MACROS).find(|&index| param == Macro::Value.of(index)) {
            Some(index) => format!("{} {}", param.title(), self.patch().text(Macro::Name.of(index))),
            None => param.title(),
        };
        Item::new(name.trim_end(), pick).detail(detail).group(param.id()).about(param.help())
    }

    fn everything(&self) -> Vec<Item> {
        let mut items = Vec::from_iter(Param::all().map(|param| self.param(param, Pick::Param(param))));
        items.extend(self.settings_rows().into_iter().map(|setting| {
            let ((label, value), help) = (self.describe_setting(&setting), setting.help());
            Item::new(label, Pick::Setting(setting.clone())).detail(value).group(setting.heading()).about(help)
        }));
        for page in [Page::Master, Page::Scenes, Page::Zones, Page::Midi] {
            items.extend(self.panel_rows(page).into_iter().map(|row| {
                let (label, value) = self.describe_panel_row(row);
                let (name, value) =
                    match (row, Some(row.heading()).filter(|heading| !heading.is_empty()).unwrap_or("Zone")) {
                        (PanelRow::Scene(_), _) => (value, format!("scene {label}")),
                        (PanelRow::SetList, _) => (label, value),
                        (_, heading) if heading == label => (label, value),
                        (_, heading) => (format!("{heading} {}", label.to_lowercase()), value),
                    };
                Item::new(name, Pick::Panel(page, row)).detail(value).about(self.panel_help(row))
            }));
        }
        items.extend(Page::ALL.iter().map(|&page| Item::new(format!("{} page", page.name()), Pick::Page(page))));
        items.extend((1..).zip(&Details::LABELS[1..]).map(|(field, label)| {
            Item::new(label, Pick::Detail(field)).group("preset").about("Of this preset, as the browser shows it")
        }));
        for (title, bindings) in GROUPS {
            for binding in bindings.iter().filter(|binding| matches!(binding.scope, Scope::Always | Scope::Playing)) {
                let commands = binding.commands.iter().filter(|command| command.action.can_be_found());
                items.extend(commands.map(|command| {
                    let name = command.name[..1].to_uppercase() + &command.name[1..].replace('-', " ");
                    let key = self.key_for(command.action).unwrap_or_default();
                    Item::new(name, Pick::Command(command.action)).detail(key).group(title).about(binding.help)
                }));
            }
        }
        items
    }
}
