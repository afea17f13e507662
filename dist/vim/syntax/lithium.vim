" Lithium access policies: see lithium-policy(5).
if exists('b:current_syntax')
  finish
endif

" A name such as or-team or john.if is one word.
syntax iskeyword @,48-57,_,-,.,192-255

syntax keyword lithiumRule permit forbid always expect
syntax keyword lithiumDeclaration sort pred closed func action const
syntax keyword lithiumInclude include lithium
syntax keyword lithiumConditional if unless because with
syntax keyword lithiumOperator and or not in
syntax keyword lithiumSort Subject Action Time Number Group Service Path Text
syntax keyword lithiumBuiltin local now today

" Without arguments these are ordinary names: there may be a user called owner.
syntax match lithiumBuiltin /\v<%(member|is_user|is_group|exists|netgroup|from|terminal|host)\ze\s*\(/
syntax match lithiumBuiltin /\v<%(invoker|during|share|under|matches|follows|permitted)\ze\s*\(/
syntax match lithiumBuiltin /\v<%(uid|gid|shell|owner|group|created|parent|segment)\ze\s*\(/
syntax match lithiumBuiltin /\v<%(granted|granted_by|sessions|authenticated_by)\ze\s*\(/
syntax match lithiumAction /\v<%(login|read|list|execute|write|create|delete|setattr)\ze\s*\(/
syntax match lithiumAction /\v<%(append|grant|browse|modify|access)\ze\s*\(/
syntax match lithiumInclude /\v<from\ze\s*"/
syntax match lithiumInclude /\v<columns\ze\s*\(\s*%("|$)/
syntax match lithiumInclude /\v%("\s*)@9<=<optional>/
syntax match lithiumInclude /\v<dates\s+%(day|month)-first>/
syntax match lithiumVerdict /\v%(<expect\s+)@20<=%(permitted|forbidden|unregulated|conflict|error|refused)>/

syntax match lithiumOperator /[!<>]=\|[<>=+]/
syntax match lithiumVariable /?\k\+\|\<_\>/
syntax match lithiumNumber /\v<-?\d+[smhdw]?>/
syntax match lithiumTime /\v<\d{4}-\d\d?-\d\d?%(T\d\d?:\d\d%(:\d\d)?)?%(Z|[+-]\d\d:\d\d)?/

syntax region lithiumString start=/"/ end=/"/ end=/$/ contains=lithiumEscape,lithiumError
syntax match lithiumError /\\/ contained
syntax match lithiumEscape /\\["\\]\|\\x\x\x/ contained
syntax match lithiumLookalike /[\u00a0\u2018-\u201f]/

syntax match lithiumComment /#.*/ contains=lithiumTodo,@Spell
syntax keyword lithiumTodo TODO FIXME XXX contained

syntax sync maxlines=1

highlight default link lithiumRule Statement
highlight default link lithiumDeclaration Structure
highlight default link lithiumInclude Include
highlight default link lithiumConditional Conditional
highlight default link lithiumOperator Operator
highlight default link lithiumSort Type
highlight default link lithiumBuiltin Function
highlight default link lithiumAction Special
highlight default link lithiumVerdict Constant
highlight default link lithiumVariable Identifier
highlight default link lithiumNumber Number
highlight default link lithiumTime Number
highlight default link lithiumString String
highlight default link lithiumEscape SpecialChar
highlight default link lithiumError Error
highlight default link lithiumLookalike Error
highlight default link lithiumComment Comment
highlight default link lithiumTodo Todo

let b:current_syntax = 'lithium'
