//! An X display's own key map.

use x11rb::errors::ReplyError;
use x11rb::protocol::xkb::{
    ConnectionExt, EventType, ID, KeySymMap, KeyType, MapPart, SelectEventsAux, SelectEventsAuxStateNotify, StatePart,
    VMod,
};
use x11rb::rust_connection::RustConnection;
use xkeysym::Keysym;

use crate::devices::keys::layout::{Keymap, Legends, Position};

const SHIFT: u16 = 1;
const MOST_GROUPS: u8 = 4;

pub fn keyboard() -> u16 {
    ID::USE_CORE_KBD.into()
}

pub fn key_code(position: Position) -> Option<u8> {
    position.scan_code().map(|code| code + 8)
}

/// Switches the extension on, and asks for an event whenever the map or the active layout changes.
pub fn watch(display: &RustConnection) -> Result<(), ReplyError> {
    display.xkb_use_extension(1, 0)?.reply()?;
    let group = StatePart::GROUP_STATE;
    let details =
        SelectEventsAux::new().state_notify(SelectEventsAuxStateNotify { affect_state: group, state_details: group });
    let (maps, parts) =
        (EventType::NEW_KEYBOARD_NOTIFY | EventType::MAP_NOTIFY, MapPart::KEY_TYPES | MapPart::KEY_SYMS);
    display.xkb_select_events(keyboard(), EventType::default(), maps, parts, parts, &details)?.check()
}

/// What every key means under every set of modifiers, in each layout (XKB's groups).
pub struct Symbols {
    types: Vec<KeyType>,
    keys: Vec<KeySymMap>,
    first_code: u8,
    active_group: u8,
}

impl Symbols {
    /// `watch` must have been called.
    pub fn read(display: &RustConnection) -> Result<Self, ReplyError> {
        let (whole, none) = (MapPart::KEY_TYPES | MapPart::KEY_SYMS, MapPart::default());
        let map =
            display.xkb_get_map(keyboard(), whole, none, 0, 0, 0, 0, 0, 0, 0, 0, VMod::default(), 0, 0, 0, 0, 0, 0)?;
        let (state, map) = (display.xkb_get_state(keyboard())?, map.reply()?);
        Ok(Self {
            types: map.map.types_rtrn.unwrap_or_default(),
            keys: map.map.syms_rtrn.unwrap_or_default(),
            first_code: map.first_key_sym,
            active_group: state.reply()?.group.into(),
        })
    }

    pub fn symbol(&self, code: u8, group: u8, modifiers: u16) -> Option<Keysym> {
        let key = self.keys.get(usize::from(code.checked_sub(self.first_code)?))?;
        let group = usize::from(group.checked_rem(key.group_info & 0xf)?);
        let kind = self.types.get(usize::from(*key.kt_index.get(group)?))?;
        let relevant = modifiers & u16::from(kind.mods_mask);
        let entry = kind.map.iter().find(|entry| entry.active && u16::from(entry.mods_mask) == relevant);
        let level = entry.map_or(0, |entry| usize::from(entry.level));
        key.syms.get(group * usize::from(key.width) + level).copied().map(Keysym::new)
    }

    /// `None` for a map that lacks the usual keys, as those of virtual keyboards do.
    pub fn keymap(&self) -> Option<Keymap> {
        let typed = |group, position, shifted| {
            let symbol = self.symbol(key_code(position)?, group, if shifted { SHIFT } else { 0 })?;
            accent(symbol).or(symbol.key_char()).filter(|character| !character.is_control())
        };
        let legends = |group| Legends::from_fn(|position, shifted| typed(group, position, shifted));
        let is_whole =
            Position::all().filter(|&position| typed(self.active_group, position, false).is_some()).count() > 40;
        is_whole.then(|| Keymap::new(legends(self.active_group), (0..MOST_GROUPS).map(legends)))
    }
}

/// Of a dead key.
pub fn accent(symbol: Keysym) -> Option<char> {
    Some(match symbol {
        Keysym::dead_grave => '`',
        Keysym::dead_acute => '´',
        Keysym::dead_circumflex => '^',
        Keysym::dead_tilde => '~',
        Keysym::dead_diaeresis => '¨',
        Keysym::dead_abovering => '°',
        Keysym::dead_caron => 'ˇ',
        Keysym::dead_cedilla => '¸',
        _ => return None,
    })
}
