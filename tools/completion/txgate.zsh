#compdef txgate
# txgate lists the candidates itself. Where it has none, file names are offered.
local -a candidates
candidates=(${(f)"$($words[1] --complete "${(@)words[2,CURRENT]}" 2>/dev/null)"})
compadd -a candidates || _files
