# Each cmd/dlpc-pack/commands/NAME.c is a subcommand. Help lists those named here first, in this
# order; the very first runs when no command is given.

COMMANDS := $(basename $(notdir $(filter cmd/dlpc-pack/commands/%,$(CMD_SOURCES))))
LEADING_COMMANDS := $(filter $(COMMANDS),\
	pack build inspect verify diff dump report play update parts pattern learn)
COMMAND_LIST := $(BUILD)/embedded/commands.inc
EMBEDDED += $(COMMAND_LIST)

$(COMMAND_LIST): FORCE
	@mkdir -p $(@D)
	@printf 'COMMAND(%s)\n' $(LEADING_COMMANDS) $(filter-out $(LEADING_COMMANDS),$(COMMANDS)) > $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

$(BUILD)/obj/cmd/dlpc-pack/command.o: $(COMMAND_LIST)
$(BUILD)/obj/cmd/dlpc-pack/command.o: INCLUDES += -I$(BUILD)/embedded
