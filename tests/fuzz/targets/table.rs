//! The table method. `table_file` tries it with other tables.

#![no_main]

use huff::{Options, Table};
use huff_fuzz::forge::method;

huff_fuzz::method_target!(method::BUILT_IN, Options::new().table(Table::built_in("en").unwrap()));
