-- What the reports read. Where a column has a JSON field's name, it becomes that field.

-- name: report_start
BEGIN;
CREATE TEMP TABLE chosen (position INTEGER PRIMARY KEY, id INTEGER NOT NULL UNIQUE);
CREATE TEMP TABLE filter (kind TEXT, value TEXT, PRIMARY KEY (kind, value));
CREATE TEMP TABLE hint (
    file_id INTEGER PRIMARY KEY, copy_basis, copy_image, copy_volume, copy_path
);
CREATE TEMP TABLE twin (image_id INTEGER PRIMARY KEY, copies, first_id);
CREATE TEMP VIEW chosen_findings AS
SELECT * FROM findings
WHERE code IN (SELECT value FROM filter WHERE kind = 'code')
   OR NOT EXISTS (SELECT 1 FROM filter WHERE kind = 'code');

-- Only temporary tables were written.

-- name: report_end
ROLLBACK;

-- name: report_filter
INSERT OR IGNORE INTO filter VALUES (?, ?);

-- name: report_choose
INSERT INTO chosen (id)
SELECT id FROM image i
WHERE (NOT ?1 OR ('verdict', verdict) IN filter)
  AND (NOT ?2 OR EXISTS (SELECT 1 FROM finding WHERE image_id = i.id AND ('code', code) IN filter))
  AND (NOT ?3 OR EXISTS (SELECT 1 FROM volume WHERE image_id = i.id
                         AND (('fs', filesystem) IN filter
                              OR ('fs', 'mdos3') IN filter AND title LIKE 'MDOS3%')))
ORDER BY key;

-- The best that the rest of the archive has to say of each file and each disk.

-- name: report_compare
INSERT INTO hint
SELECT file_id, 'same bytes', copy_image, copy_volume, copy_path FROM confirmed_files;
INSERT OR IGNORE INTO hint
SELECT file_id, basis, copy_image, copy_volume, copy_path FROM sound_copies
ORDER BY basis <> 'same bytes', basis = 'same name and length', copy_image, copy_path;
INSERT INTO twin
SELECT image_id, copies, first_value(image_id) OVER (PARTITION BY d.sectors_sha256 ORDER BY key)
FROM duplicate_disks d JOIN image ON id = image_id;

-- name: report_ids
SELECT id FROM chosen ORDER BY position;

-- name: report_image
SELECT s.image, s.sha256, s.container, s.packing, s.verdict, s.error, s.other_system AS "foreign",
       s.size, s.crc32, s.sha1, s.sectors_sha256, twin.copies
FROM images s LEFT JOIN twin USING (image_id) WHERE image_id = ?;

-- name: report_volumes
SELECT id AS _id, number AS "index", filesystem, title, label, unit_size, units
FROM volume WHERE image_id = ? ORDER BY number;

-- name: report_files
SELECT id AS _id, path, state, size, sha256, type, attributes, date, confidence, evidence,
       copy_image, copy_volume, copy_path, copy_basis
FROM file LEFT JOIN hint ON file_id = id WHERE volume_id = ? ORDER BY id;

-- name: report_runs
SELECT file_offset, size, first_unit, units, disk_offset FROM run WHERE file_id = ?
ORDER BY position;

-- name: report_findings
SELECT code, severity, path, sector, other, message, t_states, address, cyl, head, sector_id AS id,
       note, nullif(reviewed, 0) AS reviewed
FROM chosen_findings WHERE image_id = ? AND volume IS ? ORDER BY finding_id;

-- The HTML page has less of most things, and the maps.

-- name: page_image
SELECT s.image, s.sha256, s.container, s.verdict, s.error, s.other_system AS "foreign", s.size,
       s.crc32, twin.first_id AS twin, i.map
FROM images s JOIN image i ON i.id = s.image_id
LEFT JOIN twin USING (image_id)
WHERE s.image_id = ?;

-- name: page_volumes
SELECT id AS _id, number AS "index", filesystem, title, label, unit_noun, live, map
FROM volume WHERE image_id = ? ORDER BY number;

-- name: page_files
SELECT path, state, size, type, confidence, evidence, copy_image, copy_path, copy_basis,
       (SELECT group_concat(first_unit || '+' || units) FROM run WHERE run.file_id = id) AS runs
FROM file LEFT JOIN hint ON hint.file_id = id
WHERE volume_id = ? AND (state <> 'live' OR confidence IS NOT NULL) ORDER BY id;

-- The three CSV tables.

-- name: csv_images
SELECT image, verdict, error, container, packing, filesystem, other_system, volumes, live_files,
       deleted_files, orphan_files, errors, warnings, notes, size, crc32, sha1, sha256,
       sectors_sha256
FROM images WHERE image_id = ?;

-- name: csv_files
SELECT image, volume, filesystem, path, state, size, sha256, type, attributes, date, confidence,
       evidence, copy_image, copy_volume, copy_path, copy_basis
FROM files LEFT JOIN hint USING (file_id) WHERE image_id = ? ORDER BY volume, file_id;

-- name: csv_findings
SELECT image, volume, code, severity, path, other, sector, message, t_states, address, cyl, head,
       sector_id, note, reviewed
FROM chosen_findings WHERE image_id = ? ORDER BY volume, finding_id;

-- The sections of the text report.

-- name: text_verdicts
SELECT verdict, count(*) AS images FROM chosen JOIN image USING (id) GROUP BY verdict;

-- name: text_filesystems
SELECT filesystem AS "File system", count(DISTINCT image_id) AS Images, sum(live) AS Files,
       sum(deleted) AS Deleted, sum(orphans) AS Orphans
FROM volume WHERE image_id IN (SELECT id FROM chosen) GROUP BY 1 ORDER BY 2 DESC, 1;

-- name: text_codes
SELECT code AS Finding, severity AS Severity, count(DISTINCT image_id) AS Images, count(*) AS Times
FROM chosen_findings WHERE image_id IN (SELECT id FROM chosen)
GROUP BY 1, 2 ORDER BY instr('error warning note', severity), 3 DESC, 1;

-- name: text_grades
SELECT confidence AS Recovered, count(*) AS Files, sum(size) AS Bytes,
       count(iif(copy_basis = 'same bytes', 1, NULL)) AS "Confirmed by a copy"
FROM files LEFT JOIN hint USING (file_id)
WHERE state <> 'live' AND image_id IN (SELECT id FROM chosen)
GROUP BY 1 ORDER BY instr('intact likely doubtful partial lost', confidence);

-- name: text_attention
SELECT image_id, image, verdict, error FROM chosen JOIN images ON image_id = id
WHERE verdict IN ('damaged', 'unreadable') OR errors OR warnings
   OR EXISTS (SELECT 1 FROM filter WHERE kind <> 'fs')
ORDER BY instr('damaged unreadable no-filesystem clean', verdict), position;

-- name: text_findings
SELECT severity, code,
       iif((SELECT count(*) FROM volume WHERE image_id = ?1) > 1, 'volume ' || volume, NULL),
       path, message || iif(reviewed, ' [reviewed]', '') || coalesce(' [' || note || ']', '')
FROM chosen_findings WHERE image_id = ?1 ORDER BY volume IS NULL, volume, finding_id;

-- name: text_copies
SELECT image AS Image, path AS "Hurt file", confidence AS Grade,
       copy_image || ': ' || copy_path AS "Sound copy", copy_basis AS Basis
FROM hint JOIN files USING (file_id) JOIN chosen ON id = image_id
WHERE state = 'live' OR confidence IN ('doubtful', 'partial', 'lost') ORDER BY position, file_id;

-- name: text_twins
SELECT first.path AS Disk, i.path AS "The same sectors", i.container AS Container
FROM twin JOIN image i ON i.id = image_id JOIN image first ON first.id = first_id
WHERE i.id <> first.id
  AND (i.id IN (SELECT id FROM chosen) OR first.id IN (SELECT id FROM chosen))
ORDER BY first.key, i.key;

-- name: text_duplicate_files
SELECT count(DISTINCT sha256) AS contents, count(*) AS files
FROM duplicate_files WHERE image_id IN (SELECT id FROM chosen);
