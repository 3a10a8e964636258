#!/bin/sh
# Fails if a folder of src/ includes one that comes after it, or if the common code names a driver.
set -u

layers='base content formats input analyze repair emu store report ops tui cli'
status=0
for folder in src/*/; do
    folder=$(basename "$folder")
    case " $layers " in
    *" $folder "*) ;;
    *) echo "src/$folder has no place in $0" && status=1 ;;
    esac
    for later in $(echo " $layers " | sed "s/.* $folder //"); do
        grep -rn "#include \"$later/" "src/$folder" && status=1
    done
done
grep -rn '#include "formats/fs/' src/analyze src/repair && status=1
exit $status
