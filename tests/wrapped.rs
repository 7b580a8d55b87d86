//! The built-in protocols under other names, as a user would wrap them.

use coopsim::Protocols;
use coopsim::protocol::{Builtin, Family, Node, Protocol, Role, Rules};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Wrapped<const WHICH: usize>;

const BUILTINS: [Builtin; 4] = [Builtin::Nccarq, Builtin::Carq, Builtin::Arq, Builtin::Dcf];

impl<const WHICH: usize> Protocol for Wrapped<WHICH> {
    fn family(&self) -> Family {
        BUILTINS[WHICH].family()
    }

    fn node(&self, role: Role, rules: Rules) -> Box<dyn Node> {
        BUILTINS[WHICH].node(role, rules)
    }
}

pub fn protocols() -> Protocols {
    Protocols::default()
        .with::<Wrapped<0>>("my_nccarq")
        .with::<Wrapped<1>>("my_carq")
        .with::<Wrapped<2>>("my_arq")
        .with::<Wrapped<3>>("my_dcf")
}
