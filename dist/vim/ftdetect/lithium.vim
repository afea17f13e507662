autocmd BufRead,BufNewFile *.li setfiletype lithium
