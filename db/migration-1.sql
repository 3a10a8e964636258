-- Version 1 of the tables. A released migration is never edited: a change is a new file, with the
-- next number. Scripts should read the views in views.sql, which stay as they are.

-- One run of the program that wrote to the database.
CREATE TABLE event (
    id       INTEGER PRIMARY KEY,
    uid      TEXT NOT NULL UNIQUE,  -- random, so that a merge can tell events apart
    command  TEXT NOT NULL,
    version  TEXT NOT NULL,
    started  TEXT NOT NULL,
    finished TEXT                   -- NULL if it was interrupted, or is still running
);

-- The latest examination of the image at each place.
CREATE TABLE image (
    id             INTEGER PRIMARY KEY,
    key            BLOB NOT NULL UNIQUE,  -- the absolute path, byte for byte
    location       TEXT NOT NULL,         -- the same, safe to show
    path           TEXT NOT NULL,         -- as the user gave it, safe to show
    event_id       INTEGER NOT NULL REFERENCES event,
    recorded       TEXT NOT NULL,
    stamp          TEXT,                  -- while this is the same, a scan need not look again
    verdict        TEXT NOT NULL,
    error          TEXT,
    container      TEXT,
    packing        TEXT,
    other_system   TEXT,
    size           INTEGER,
    crc32          TEXT,
    sha1           TEXT,
    sha256         TEXT,
    sectors_sha256 TEXT,
    map            TEXT                   -- only where there is no volume to have one
);

-- Files that a scan read to the end and that are not simply one image: archives, and other files.
CREATE TABLE host_file (
    key    BLOB PRIMARY KEY,
    stamp  TEXT NOT NULL,
    images INTEGER NOT NULL,
    strays INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TABLE volume (
    id         INTEGER PRIMARY KEY,
    image_id   INTEGER NOT NULL REFERENCES image ON DELETE CASCADE,
    number     INTEGER NOT NULL,
    filesystem TEXT NOT NULL,
    title      TEXT,
    label      TEXT,
    unit_noun  TEXT NOT NULL,
    unit_size  INTEGER NOT NULL,
    units      INTEGER NOT NULL,
    free_units INTEGER NOT NULL,
    live       INTEGER NOT NULL,
    deleted    INTEGER NOT NULL,
    orphans    INTEGER NOT NULL,
    map        TEXT NOT NULL
);
CREATE INDEX volume_of_image ON volume (image_id, number);

CREATE TABLE file (
    id           INTEGER PRIMARY KEY,
    volume_id    INTEGER NOT NULL REFERENCES volume ON DELETE CASCADE,
    path         TEXT NOT NULL,
    name         TEXT NOT NULL,  -- no folder, and no suffix that only made the path unique
    state        TEXT NOT NULL,
    size         INTEGER NOT NULL,
    stated_size  INTEGER,        -- what the directory says, in bytes
    stated_units INTEGER,        -- or in units
    sha256       TEXT,
    opening      INTEGER,        -- a quick hash of the first bytes, if they were read soundly
    type         TEXT,
    confidence   TEXT,
    evidence     TEXT,
    attributes   TEXT,
    date         TEXT
);
CREATE INDEX file_of_volume ON file (volume_id);

-- Consecutive units of a file.
CREATE TABLE run (
    file_id     INTEGER NOT NULL REFERENCES file ON DELETE CASCADE,
    position    INTEGER NOT NULL,
    file_offset INTEGER NOT NULL,
    size        INTEGER NOT NULL,
    first_unit  INTEGER,  -- NULL for a hole
    units       INTEGER NOT NULL,
    disk_offset INTEGER,  -- in the unpacked image file, if the bytes lie there in one piece
    PRIMARY KEY (file_id, position)
) WITHOUT ROWID;

CREATE TABLE finding (
    id        INTEGER PRIMARY KEY,
    image_id  INTEGER NOT NULL REFERENCES image ON DELETE CASCADE,
    volume    INTEGER,        -- its number; NULL for the container, the partitioning and a replay
    identity  TEXT NOT NULL,  -- the same whenever these bytes are examined: see remark
    code      TEXT NOT NULL,
    severity  TEXT NOT NULL,
    path      TEXT,
    other     TEXT,
    sector    INTEGER,
    message   TEXT NOT NULL,
    t_states  INTEGER,
    address   INTEGER,
    cyl       INTEGER,
    head      INTEGER,
    sector_id INTEGER
);
CREATE INDEX finding_of_image ON finding (image_id, volume);

-- What a person said of a finding. It belongs to the image's bytes and not to any row above, so it
-- outlives a rescan, a move and a merge.
CREATE TABLE remark (
    sha256   TEXT NOT NULL,
    identity TEXT NOT NULL,
    note     TEXT,
    reviewed INTEGER NOT NULL,
    changed  TEXT NOT NULL,
    PRIMARY KEY (sha256, identity)
) WITHOUT ROWID;

-- Every examination and every repair. These rows are never replaced.
CREATE TABLE sighting (
    id       INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL REFERENCES event,
    location TEXT NOT NULL,
    path     TEXT NOT NULL,
    recorded TEXT NOT NULL,
    sha256   TEXT,
    verdict  TEXT NOT NULL
);

CREATE TABLE repair (
    id            INTEGER PRIMARY KEY,
    event_id      INTEGER NOT NULL REFERENCES event,
    location      TEXT NOT NULL,
    path          TEXT NOT NULL,
    recorded      TEXT NOT NULL,
    output        TEXT NOT NULL,
    sha256_before TEXT,
    sha256_after  TEXT,
    verdict_after TEXT NOT NULL,
    steps         TEXT NOT NULL
);
